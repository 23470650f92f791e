// What all charts share. On the x axis, step s of a plan runs from s to s + 1.

import { byId, el, replace, swatch } from "dom.js";
import { shorten } from "format.js";
import { cssColour } from "theme.js";
import { zoomOnDrag, zoomedRange } from "zoom.js";

const OPTIONS = { displayModeBar: false, typesetMath: false, showTips: false, doubleClick: false, showAxisDragHandles: false };
const TICK_WIDTH_PX = 60;
const MARGINS_PX = 100;
const LEAST_BAR_PX = 9; // Narrower bars are drawn without gaps, as one area.
const LEAST_MW = 0.0005;

const hiddenSeries = new Set();

/** Plotly reads a little HTML in its labels, links included. Users' text must pass through here. */
export const plain = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export const middles = (steps) => Array.from({ length: steps }, (_, step) => step + 0.5);

export function draw(id, traces, layout) {
  const chart = byId(id);
  const common = {
    width: chart.clientWidth,
    height: chart.clientHeight,
    margin: { l: 40, r: 8, t: 16, b: 34 },
    font: { family: getComputedStyle(chart).fontFamily, size: 11, color: cssColour("muted") },
    paper_bgcolor: cssColour("card"),
    plot_bgcolor: cssColour("card"),
    showlegend: false,
    dragmode: false,
    barmode: "relative",
    bargap: 0.06,
    hovermode: "x unified",
    hoverlabel: {
      bgcolor: cssColour("card"),
      bordercolor: cssColour("line"),
      font: { color: cssColour("text"), size: 12 },
      namelength: -1,
    },
    yaxis: valueAxis(),
  };
  return Plotly.react(chart, traces, { ...common, ...layout }, OPTIONS);
}

/** Draw a chart over a plan's steps, with the present and the shared zoom. On a touch screen a drag scrolls. */
export async function drawOverTime(id, traces, layout, { names, position }, steps) {
  const xaxis = { ...stepAxis(id, names, steps, zoomedRange(names, steps)), fixedrange: false };
  const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
  const chart = await draw(id, traces, { xaxis, dragmode, ...nowMarker(position, steps), ...layout });
  zoomOnDrag(chart, names);
  return chart;
}

export const valueAxis = (rangemode = "tozero") => ({
  rangemode,
  fixedrange: true,
  automargin: true,
  nticks: 6,
  separatethousands: true,
  exponentformat: "SI",
  minexponent: 4,
  gridcolor: cssColour("line"),
  zerolinecolor: cssColour("line"),
  ticklabelstandoff: 4,
});

export function stepAxis(id, names, steps, [from, to] = [0, steps]) {
  const widthPx = Math.max(byId(id).clientWidth - MARGINS_PX, TICK_WIDTH_PX);
  const ticks = names.ticks(to, ((to - from) * TICK_WIDTH_PX) / widthPx, from);
  return {
    type: "linear",
    range: [from, to],
    fixedrange: true,
    showgrid: false,
    zeroline: false,
    showspikes: false,
    ticks: "outside",
    ticklen: 3,
    tickcolor: cssColour("muted"),
    tickangle: 0,
    tickvals: ticks.map((tick) => tick.at),
    ticktext: ticks.map((tick) => tick.text),
    hoverformat: ".1f",
    labelalias: Object.fromEntries(middles(steps).map((x, step) => [x, names.span(step, 1)])),
  };
}

export function stepPx(id, names, steps) {
  const [from, to] = zoomedRange(names, steps);
  return byId(id).clientWidth / (to - from);
}

/** Draw a chart of one value a step, as `daemon.presentation.parts.Chart` describes it. */
export function drawChart(chart, shown) {
  const { id, unit, series, from_zero } = chart;
  const steps = series[0].values.length;
  const crowded = stepPx(id, shown.names, steps) < LEAST_BAR_PX;
  const isShown = ({ label }) => !hiddenSeries.has(`${id} ${label}`);
  const traces = series.flatMap((each) => seriesTraces(each, unit, crowded).map((trace) => ({ ...trace, visible: isShown(each) })));
  const layout = { yaxis: valueAxis(from_zero ? "tozero" : "normal"), bargap: crowded ? 0 : 0.06, legend: { traceorder: "reversed" } };
  const toggle = ({ label }) => () => {
    if (!hiddenSeries.delete(`${id} ${label}`)) hiddenSeries.add(`${id} ${label}`);
    drawChart(chart, shown);
  };
  drawKey(`${id}-key`, series.toReversed().map((each) => ({ ...each, ariaPressed: isShown(each), onclick: toggle(each) })));
  return drawOverTime(id, traces, layout, shown, steps);
}

function seriesTraces({ label, values, colour: name, look, lows }, unit, crowded) {
  const colour = cssColour(name);
  const hover = { x: middles(values.length), y: values, name: plain(shorten(label, 60)), hovertemplate: `%{y:,.1f} ${plain(unit)}` };
  const stairs = (y, line) => ({
    x: [...Array(y.length + 1).keys()], y: [...y, y.at(-1)], mode: "lines", line: { shape: "hv", ...line }, hoverinfo: "skip",
  });
  const point = { ...hover, mode: "markers", marker: { color: colour, opacity: 0 } };
  if (look === "band") {
    const edge = { color: colour, width: 1 };
    const fill = { fill: "tonexty", fillcolor: `${colour}40` };
    const range = { customdata: lows, hovertemplate: `%{customdata:,.1f} to ${hover.hovertemplate}` };
    return [stairs(lows, edge), { ...stairs(values, edge), ...fill }, { ...point, ...range }];
  }
  if (look === "line" || look === "dotted") {
    return [stairs(values, { color: colour, width: crowded ? 1.5 : 2, dash: look === "line" ? "solid" : "dot" }), point];
  }
  const shape = { solid: "", hatched: "/", crossed: "x" }[look];
  const marker = {
    color: colour,
    line: { color: shape ? colour : cssColour("card"), width: crowded ? 0 : shape ? 1 : 0.5 },
    pattern: { shape, fgcolor: colour, bgcolor: cssColour("card"), size: 6, solidity: 0.4 },
  };
  return [{ ...hover, y: values.map((value) => (Math.abs(value) > LEAST_MW ? value : null)), type: "bar", marker }];
}

/** A key in HTML, which wraps on a phone better than Plotly's legend. An entry with `onclick` is a button. */
export function drawKey(id, entries) {
  const item = ({ label, colour, look, sign, onclick, ariaPressed }) => {
    const content = [sign ?? swatch(colour, look), " ", shorten(label, 40)];
    return el("li", {}, onclick ? el("button", { type: "button", onclick, ariaPressed }, content) : content);
  };
  replace(byId(id), entries.map(item));
}

/** Layout for a line at the present, if the plan holds it. */
export function nowMarker(position, steps) {
  if (position == null || position < 0 || position > steps) return { shapes: [], annotations: [] };
  const line = { color: cssColour("text"), width: 1, dash: "dot" };
  const place = { x: position, y: 1, yref: "paper", yanchor: "bottom", xanchor: position < steps / 2 ? "left" : "right" };
  return {
    shapes: [{ type: "line", x0: position, x1: position, y0: 0, y1: 1, yref: "paper", line }],
    annotations: [{ ...place, text: "now", showarrow: false, borderpad: 0 }],
  };
}

/** The colour a share of the way from one "#rrggbb" to another. */
export function blend(from, to, share) {
  const channel = (hex, index) => parseInt(hex.slice(1 + 2 * index, 3 + 2 * index), 16);
  const mixed = [0, 1, 2].map((i) => channel(from, i) * (1 - share) + channel(to, i) * share);
  return `#${mixed.map((level) => Math.round(level).toString(16).padStart(2, "0")).join("")}`;
}

/** An axis with a name for each row, the first at the top. */
export function rowAxis(id, labels) {
  return {
    range: [labels.length - 0.5, -0.5],
    tickvals: labels.map((_, row) => row),
    ticktext: labels.map((label) => plain(shorten(label, byId(id).clientWidth < 500 ? 12 : 24))),
    tickfont: { color: cssColour("text") },
    ticklabelstandoff: 4,
    automargin: true,
    fixedrange: true,
    showgrid: false,
    zeroline: false,
  };
}
