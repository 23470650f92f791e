// The drawing of the grid in one step.

import { blend, drawKey } from "chart.js";
import { byId } from "dom.js";
import { number, shorten } from "format.js";
import { LEVELS, describe, factsOf, levelOf } from "lines.js";
import { cssColour } from "theme.js";

export function drawDiagram({ buses, branches, size: [width, height], price_unit, price_range: [low, high] }, step) {
  const priceColour = (price) => blend(cssColour("card"), cssColour("dear"), high > low ? Math.min(1, Math.max(0, (price - low) / (high - low))) : 0);
  const placed = buses.filter((bus) => bus.place);
  const places = new Map(placed.map(({ name, place: [x, y] }) => [name, { x, y }]));
  const drawn = branches.toReversed().filter(({ from, to }) => places.has(from) && places.has(to));
  const drawing = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "Diagram of the grid" },
    ...drawn.map((branch) => wire(branch, places.get(branch.from), places.get(branch.to), step)),
    ...placed.map((bus) => node(bus, step, priceColour, price_unit)),
  );
  Object.assign(drawing.style, { minWidth: `${0.75 * width}px`, maxWidth: `${1.2 * width}px` });
  byId("diagram-drawing").replaceChildren(drawing);
  const prices = high > low ? [[low, "or less"], [high, "or more"]].map(([price, side]) => ({ label: `${number(price, 1)} ${price_unit} ${side}`, colour: priceColour(price), look: "bus" })) : [];
  drawKey("diagram-key", [
    ...LEVELS.map((level) => ({ look: "line", ...level })),
    ...prices,
    ...(buses.some((bus) => bus.curtailed_mw?.[step] > 0) ? [{ label: "Curtailing", colour: "wind", look: "frame" }] : []),
    ...(buses.some((bus) => bus.imbalance_mw?.[step]) ? [{ label: "Short or in surplus", colour: "short", look: "frame" }] : []),
  ]);
}

/** Parallel lines lie side by side, and an arrow gives the direction of a flow that matters. */
function wire(branch, from, to, step) {
  const { colour, width, dashes = "none" } = levelOf(branch, step);
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const degrees = (Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI;
  const [middle, tip] = [length / 2, (4 + width) * Math.sign(branch.flow_mw[step])];
  const paint = cssColour(colour);
  return svg("g", { transform: `translate(${from.x} ${from.y}) rotate(${degrees}) translate(0 ${7 * branch.lane})`, class: "wire" },
    svg("title", {}, `${branch.name}: ${describe(branch, step)}`),
    svg("line", { x2: length, stroke: paint, "stroke-width": width, "stroke-dasharray": dashes }),
    svg("path", { d: `M${middle + tip} 0L${middle - tip} ${0.7 * tip}V${-0.7 * tip}Z`, fill: paint }),
  );
}

function node(bus, step, priceColour, unit) {
  const { name, place: [x, y], price } = bus;
  const [curtailed, imbalance] = [bus.curtailed_mw?.[step], bus.imbalance_mw?.[step]];
  const label = shorten(name, 12);
  const width = 10 + 7.5 * [...label].length;
  const colour = imbalance ? "short" : curtailed > 0 ? "wind" : "muted";
  const box = { x: -width / 2, y: -9, width, height: 18, rx: 5 };
  return svg("g", { transform: `translate(${x} ${y})`, class: "bus" },
    svg("title", {}, [`Bus ${name}`, ...factsOf(bus, step, unit)].join(", ")),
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
