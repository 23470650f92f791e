// The unit-by-hour chart. A large fleet is searched, filtered and shown a page at a time.

import { draw, drawKey, hourAxis, middles, nowMarker, plain } from "chart.js";
import { byId, muted, pager } from "dom.js";
import { mw, shorten } from "format.js";
import { switchesOf } from "switches.js";
import { colour } from "theme.js";

const UNITS_A_PAGE = 24;
const ROW_PX = 22;
const MARGINS_PX = 52;

let page = 0;
let isFilterChosen = false;

export function drawCommitment(shown) {
  const { view, names, position } = shown;
  const matching = matchingUnits(view);
  page = Math.max(0, Math.min(page, Math.ceil(matching.length / UNITS_A_PAGE) - 1));
  const units = matching.slice(page * UNITS_A_PAGE, (page + 1) * UNITS_A_PAGE);
  const turnTo = (to) => {
    page = to;
    drawCommitment(shown);
  };
  byId("unit-search").oninput = () => turnTo(0);
  byId("unit-filter").onchange = () => {
    isFilterChosen = true;
    turnTo(0);
  };
  byId("unit-pager").replaceChildren(
    units.length ? pager(page, UNITS_A_PAGE, matching.length, turnTo) : muted("No unit matches."),
  );

  const chart = byId("commitment");
  chart.hidden = byId("commitment-key").hidden = !units.length;
  if (!units.length) return;
  chart.style.height = `${units.length * ROW_PX + MARGINS_PX}px`;
  const marks = marksOf(view, units);
  draw("commitment", [...cells(view, units, names), ...marks.map(markTrace)], {
    hovermode: "closest",
    margin: { l: 48, r: 8, t: 16, b: MARGINS_PX - 16 },
    xaxis: hourAxis("commitment", names, view.hours.length),
    yaxis: unitAxis(units, chart.clientWidth),
    ...nowMarker(position, view.hours.length),
  });
  drawKey("commitment-key", [
    { label: "Low output", ink: colour("thermal-low"), look: "solid" },
    { label: "Full output", ink: colour("thermal-high"), look: "solid" },
    ...marks.filter((mark) => mark.points.length),
  ]);
}

function matchingUnits(view) {
  const changed = new Set(view.changes.map((change) => change.unit));
  const filters = {
    all: () => true,
    switching: (unit) => switchesOf(unit).length,
    running: (unit) => unit.power_mw.some((power) => power !== null),
    changed: (unit) => changed.has(unit.name),
    out: (unit) => unit.out.length,
  };
  const sought = byId("unit-search").value.trim().toLowerCase();
  if (!isFilterChosen) {
    const isCrowded = view.units.length > UNITS_A_PAGE && view.units.some(filters.switching);
    byId("unit-filter").value = isCrowded && !sought ? "switching" : "all";
  }
  const units = view.units
    .filter(filters[byId("unit-filter").value])
    .filter((unit) => unit.name.toLowerCase().includes(sought));
  if (byId("unit-filter").value !== "switching") return units;
  return units.sort((a, b) => switchesOf(a)[0].hour - switchesOf(b)[0].hour);
}

/** A blank grid that answers the pointer, under the hours in which units run. */
function cells(view, units, names) {
  const x = middles(view.hours.length);
  const grid = { type: "heatmap", x0: 0.5, dx: 1, y0: 0, dy: 1, zmin: 0, zmax: 1, showscale: false };
  const gaps = { xgap: x.length > 48 ? 0 : 1, ygap: 3 };
  const spans = x.map((_, hour) => names.span(hour, 1));
  const eachCell = (read) =>
    units.map((unit) => unit.power_mw.map((power, hour) => read(unit, power, hour)));
  const describe = (unit, power, hour) => {
    const idle = unit.out.includes(hour) ? "Outage" : "Off";
    const state = power === null ? idle : `${mw(power)} of ${mw(unit.max_mw)}`;
    return `<b>${plain(shorten(unit.name, 60))}</b><br>${spans[hour]}<br>${state}`;
  };
  const scale = (low, high) => [[0, colour(low)], [1, colour(high)]];
  return [
    {
      ...grid, ...gaps,
      z: eachCell(() => 0),
      colorscale: scale("off", "off"),
      text: eachCell(describe),
      hoverinfo: "text",
    },
    {
      ...grid, ...gaps,
      z: eachCell((unit, power) => (power === null ? null : power / (unit.max_mw || 1))),
      colorscale: scale("thermal-low", "thermal-high"),
      hoverinfo: "skip",
    },
  ];
}

function marksOf(view, units) {
  const at = (hoursOf) => units.flatMap((unit, row) => hoursOf(unit).map((x) => [x + 0.5, row]));
  const switching = (on) => (unit) =>
    switchesOf(unit).filter((item) => item.on === on).map((item) => item.hour);
  const changed = (unit) =>
    view.changes
      .filter((change) => change.unit === unit.name)
      .flatMap((change) => Array.from({ length: change.hours }, (_, i) => change.hour + i));
  const stops = (unit) => switching(false)(unit).filter((hour) => !unit.out.includes(hour));
  const ink = colour("text");
  return [
    { label: "Changed since the last plan", look: "ring", symbol: "circle-open", ink: colour("changed"), points: at(changed) },
    { label: "Start", sign: "▲", symbol: "triangle-up", ink, points: at(switching(true)) },
    { label: "Stop", sign: "▼", symbol: "triangle-down", ink, points: at(stops) },
    { label: "Outage", sign: "✕", symbol: "x-thin-open", ink: colour("short"), points: at((unit) => unit.out) },
  ].map((mark) => ({ ...mark, cellPx: byId("commitment").clientWidth / (view.hours.length + 4) }));
}

function markTrace({ symbol, ink, points, look, cellPx }) {
  const isOpen = symbol.endsWith("-open");
  const size = look === "ring" ? Math.min(15, cellPx) : Math.min(isOpen ? 7 : 10, cellPx * 0.8);
  const line = { color: isOpen ? ink : colour("card"), width: isOpen ? 2 : 1 };
  return {
    x: points.map(([x]) => x),
    y: points.map(([, row]) => row),
    mode: "markers",
    marker: { symbol, size, color: ink, line },
    hoverinfo: "skip",
  };
}

function unitAxis(units, widthPx) {
  return {
    range: [units.length - 0.5, -0.5],
    tickvals: units.map((_, row) => row),
    ticktext: units.map((unit) => plain(shorten(unit.name, widthPx < 500 ? 12 : 24))),
    tickfont: { color: colour("text") },
    ticklabelstandoff: 4,
    automargin: true,
    fixedrange: true,
    showgrid: false,
    zeroline: false,
  };
}
