// The grid: a diagram of one step, and the most loaded lines over all steps.

import { blend, draw, drawKey, isCrowded, nowMarker, plain, rowAxis, stepAxis } from "chart.js";
import { byId, muted, table, toned } from "dom.js";
import { mw, number, shorten } from "format.js";
import { cssColour } from "theme.js";

const LISTED_LINES = 14;
const ROW_PX = 22;
// From which share of its limit a line is drawn how. Width tells them apart as well as colour.
const LEVELS = [
  { from: 0.995, label: "At its limit", colour: "short", width: 6 },
  { from: 0.8, label: "Above 80%", colour: "changed", width: 4 },
  { from: 0.5, label: "Above 50%", colour: "link", width: 2.5 },
  { from: 0, label: "Below 50%", colour: "wire", width: 1.5 },
];

const levelOf = (share) => LEVELS.find((level) => share >= level.from);
const share = (value) => `${Math.round(100 * value)}%`;
const describe = (branch, step) => {
  const flow = branch.flow_mw[step];
  const [from, to] = flow < 0 ? [branch.to, branch.from] : [branch.from, branch.to];
  return branch.out.includes(step) ? "Out of service" : `${mw(Math.abs(flow))} from ${from} to ${to}, ${share(branch.loading[step])} of its limit`;
};

let drawnRun;

export function drawGrid(shown) {
  const { view, position } = shown;
  const slider = byId("diagram-step");
  slider.max = view.steps - 1;
  if (drawnRun !== view) slider.value = position == null ? view.grid.busiest_step : Math.max(0, Math.floor(position));
  drawnRun = view;
  slider.oninput = () => drawStep(shown, Number(slider.value));
  slider.oninput();
  drawLoading(shown).then((chart) => {
    chart.removeAllListeners("plotly_click");
    chart.on("plotly_click", ({ points }) => drawStep(shown, (slider.value = Math.floor(points[0].x))));
  });
}

function drawLoading({ view, names, position }) {
  const branches = view.grid.branches.slice(0, LISTED_LINES);
  byId("loading").style.height = `${branches.length * ROW_PX + 52}px`;
  const rising = LEVELS.toReversed();
  const colourOf = ({ from, colour }) => (from ? blend(cssColour(colour), cssColour("card"), from < 0.8 ? 0.6 : 0) : cssColour("off"));
  const cells = {
    type: "heatmap", x0: 0.5, dx: 1, y0: 0, dy: 1, zmin: 0, zmax: 1, showscale: false, ygap: 3,
    xgap: isCrowded("loading", 1.5 * view.steps) ? 0 : 1,
    z: branches.map((branch) => branch.loading),
    colorscale: rising.flatMap((level, index) => [[level.from, colourOf(level)], [rising[index + 1]?.from ?? 1, colourOf(level)]]),
    text: branches.map((branch) => branch.loading.map((_, step) => `<b>${plain(branch.name)}</b><br>${names.span(step, 1)}<br>${plain(describe(branch, step))}`)),
    hoverinfo: "text",
    texttemplate: isCrowded("loading", 5 * view.steps) ? "" : "%{z:.0%}",
    textfont: { size: 10 },
  };
  drawKey("loading-key", LEVELS.map((level) => ({ ...level, colour: colourOf(level) })));
  return draw("loading", [cells], {
    hovermode: "closest",
    xaxis: stepAxis("loading", names, view.steps, 110),
    yaxis: rowAxis("loading", branches.map((branch) => branch.name)),
    ...nowMarker(position, view.steps),
  });
}

function drawStep({ view, names }, step) {
  const { buses, branches, note, price_unit, price_range: [low, high] } = view.grid;
  byId("diagram-time").textContent = names.span(step, 1);
  byId("diagram-note").textContent = note;
  const worstFirst = branches.toSorted((a, b) => b.loading[step] - a.loading[step]);
  const load = (branch) => toned(branch.loading[step] >= LEVELS[0].from ? "bad" : "plain", share(branch.loading[step]));
  const way = ({ from, to, flow_mw }) => (flow_mw[step] < 0 ? `${to} → ${from}` : `${from} → ${to}`);
  const columns = [["Line", (branch) => branch.name], ["Flow", way], ["MW", (branch) => number(Math.abs(branch.flow_mw[step])), "number"], ["Loading", load, "number"]];
  byId("diagram-lines").replaceChildren(branches.length ? table(columns, worstFirst.slice(0, LISTED_LINES)) : muted("The grid has no line."));

  const priceColour = (price) => blend(cssColour("card"), cssColour("dear"), high > low ? Math.min(1, Math.max(0, (price - low) / (high - low))) : 0);
  const places = new Map(buses.map((bus) => [bus.name, bus]));
  const drawn = worstFirst.toReversed().filter(({ from, to }) => places.has(from) && places.has(to));
  const [width, height] = view.grid.size;
  const drawing = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "Diagram of the grid" },
    ...drawn.map((branch) => wire(branch, places.get(branch.from), places.get(branch.to), step)),
    ...buses.map((bus) => node(bus, step, priceColour, price_unit)),
  );
  Object.assign(drawing.style, { minWidth: `${0.75 * width}px`, maxWidth: `${1.2 * width}px` });
  byId("diagram-drawing").replaceChildren(drawing);
  const prices = high > low ? [[low, "or less"], [high, "or more"]].map(([price, side]) => ({ label: `${number(price, 1)} ${price_unit} ${side}`, colour: priceColour(price), look: "bus" })) : [];
  drawKey("diagram-key", [
    ...LEVELS.map((level) => ({ ...level, look: "line" })),
    ...(branches.some((branch) => branch.out.length) ? [{ label: "Out of service", colour: "short", look: "dotted" }] : []),
    ...prices,
    ...(buses.some((bus) => bus.curtailed_mw?.[step] > 0) ? [{ label: "Curtailing", colour: "wind", look: "frame" }] : []),
    ...(buses.some((bus) => bus.imbalance_mw?.[step]) ? [{ label: "Short or in surplus", colour: "short", look: "frame" }] : []),
  ]);
}

/** Parallel lines lie side by side, and an arrow gives the direction of a flow that matters. */
function wire(branch, from, to, step) {
  const isOut = branch.out.includes(step);
  const { colour, width } = isOut ? { colour: "short", width: 1.5 } : levelOf(branch.loading[step]);
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const degrees = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
  const [middle, tip] = [length / 2, (4 + width) * Math.sign(branch.flow_mw[step])];
  const paint = cssColour(colour);
  return svg("g", { transform: `translate(${from.x} ${from.y}) rotate(${degrees}) translate(0 ${7 * branch.lane})`, class: "wire" },
    svg("title", {}, `${branch.name}: ${describe(branch, step)}`),
    svg("line", { x2: length, stroke: paint, "stroke-width": width, "stroke-dasharray": isOut ? "3 4" : "none" }),
    svg("path", { d: `M${middle + tip} 0L${middle - tip} ${0.7 * tip}V${-0.7 * tip}Z`, fill: paint }),
  );
}

function node({ name, x, y, price, curtailed_mw, imbalance_mw }, step, priceColour, unit) {
  const [curtailed, imbalance] = [curtailed_mw?.[step], imbalance_mw?.[step]];
  const facts = [
    price && `${number(price[step], 2)} ${unit}`,
    curtailed > 0 && `${mw(curtailed)} curtailed`,
    imbalance && `${mw(Math.abs(imbalance))} ${imbalance > 0 ? "not served" : "in surplus"}`,
  ];
  const label = shorten(name, 12);
  const width = 10 + 7.5 * [...label].length;
  const colour = imbalance ? "short" : curtailed > 0 ? "wind" : "muted";
  const box = { x: -width / 2, y: -9, width, height: 18, rx: 5 };
  return svg("g", { transform: `translate(${x} ${y})`, class: "bus" },
    svg("title", {}, [`Bus ${name}`, ...facts.filter(Boolean)].join(", ")),
    svg("rect", { ...box, fill: price ? priceColour(price[step]) : cssColour("card"), stroke: cssColour(colour), "stroke-width": colour === "muted" ? 1 : 3.5 }),
    svg("text", { y: 4 }, label),
  );
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
