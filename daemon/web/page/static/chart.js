// What all charts share. On the x axis, hour h of a plan runs from h to h + 1.

import { byId, el } from "dom.js";
import { colour } from "theme.js";

const OPTIONS = { displayModeBar: false, typesetMath: false, showTips: false };
const TICK_WIDTH_PX = 60;
const TICK_STEPS_H = [1, 2, 3, 6, 12, 24];

/** Plotly reads a little HTML in its labels, links included. Users' text must pass through here. */
export const plain = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export const middles = (hours) => Array.from({ length: hours }, (_, hour) => hour + 0.5);

export function draw(id, traces, layout) {
  const chart = byId(id);
  const common = {
    width: chart.clientWidth,
    height: chart.clientHeight,
    margin: { l: 48, r: 8, t: 16, b: 34 },
    font: { family: getComputedStyle(chart).fontFamily, size: 11, color: colour("muted") },
    paper_bgcolor: colour("card"),
    plot_bgcolor: colour("card"),
    showlegend: false,
    dragmode: false,
    barmode: "stack",
    bargap: 0.06,
    hovermode: "x unified",
    hoverlabel: {
      bgcolor: colour("card"),
      bordercolor: colour("line"),
      font: { color: colour("text"), size: 12 },
      namelength: -1,
    },
    yaxis: valueAxis(),
  };
  return Plotly.react(chart, traces, { ...common, ...layout }, OPTIONS);
}

export const valueAxis = (rangemode = "tozero") => ({
  rangemode,
  fixedrange: true,
  automargin: true,
  nticks: 6,
  separatethousands: true,
  exponentformat: "SI",
  minexponent: 4,
  gridcolor: colour("line"),
  zerolinecolor: colour("line"),
  ticklabelstandoff: 4,
});

export function hourAxis(id, names, hours) {
  const leastStep = (hours * TICK_WIDTH_PX) / Math.max(byId(id).clientWidth - 70, TICK_WIDTH_PX);
  const every = TICK_STEPS_H.find((step) => step >= leastStep) ?? 24 * Math.ceil(leastStep / 24);
  const ticks = names.ticks(hours, every);
  return {
    type: "linear",
    range: [0, hours],
    fixedrange: true,
    showgrid: false,
    zeroline: false,
    showspikes: false,
    ticks: "outside",
    ticklen: 3,
    tickcolor: colour("muted"),
    tickangle: 0,
    tickvals: ticks.map((tick) => tick.at),
    ticktext: ticks.map((tick) => tick.text),
    hoverformat: ".1f",
    labelalias: Object.fromEntries(middles(hours).map((x, hour) => [x, names.span(hour, 1)])),
  };
}

/** A series of one value an hour. `look` is "solid", "hatched", "crossed" or "line". */
export const series = (label, values, ink, look = "solid") => ({ label, values, ink, look });

export function seriesTraces({ label, values, ink, look }) {
  const hover = {
    x: middles(values.length),
    y: values.map((value) => (value > 0.0005 || look === "line" ? value : null)),
    name: plain(label),
    hovertemplate: "%{y:,.1f} MW",
  };
  if (look === "line") {
    const x = [...Array(values.length + 1).keys()];
    const line = { color: ink, width: 2, shape: "hv" };
    return [
      { x, y: [...values, values.at(-1)], mode: "lines", line, hoverinfo: "skip" },
      { ...hover, mode: "markers", marker: { color: ink, opacity: 0 } },
    ];
  }
  const shape = { solid: "", hatched: "/", crossed: "x" }[look];
  const marker = {
    color: ink,
    line: shape ? { color: ink, width: 1 } : { color: colour("card"), width: 0.5 },
    pattern: { shape, fgcolor: ink, bgcolor: colour("card"), size: 6, solidity: 0.4 },
  };
  return [{ ...hover, type: "bar", marker }];
}

/** A key in HTML, which wraps on a phone better than Plotly's legend. */
export function drawKey(id, entries) {
  const items = entries.map(({ label, ink, look, sign }) => {
    const swatch = el("span", { className: sign ? "" : `swatch ${look}` }, sign);
    swatch.style.setProperty("--ink", ink);
    return el("li", {}, swatch, label);
  });
  byId(id).replaceChildren(...items);
}

/** Layout for a line at the present, if the plan holds it. */
export function nowMarker(position, hours) {
  if (position == null || position < 0 || position > hours) return { shapes: [], annotations: [] };
  const line = { color: colour("text"), width: 1, dash: "dot" };
  const place = { x: position, y: 1, yref: "paper", yanchor: "bottom", xanchor: position < hours / 2 ? "left" : "right" };
  return {
    shapes: [{ type: "line", x0: position, x1: position, y0: 0, y1: 1, yref: "paper", line }],
    annotations: [{ ...place, text: "now", showarrow: false, borderpad: 0 }],
  };
}

/** The colour a share of the way from one "#rrggbb" to another. */
export function blend(from, to, share) {
  const channel = (hex, index) => parseInt(hex.slice(1 + 2 * index, 3 + 2 * index), 16);
  const mixed = [0, 1, 2].map((i) => channel(from, i) * (1 - share) + channel(to, i) * share);
  return `rgb(${mixed.map(Math.round).join(",")})`;
}
