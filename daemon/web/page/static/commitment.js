// The unit-by-step chart. A large fleet is searched, filtered and shown a page at a time.

import { blend, drawKey, drawOverTime, middles, plain, rowAxis, stepPx } from "chart.js";
import { byId, muted, pager, replace } from "dom.js";
import { mw, shorten } from "format.js";
import { matching, soughtIn } from "search.js";
import { cssColour } from "theme.js";

const UNITS_A_PAGE = 24;
const ROW_PX = 22;
const MARGINS_PX = 52;
const PALEST = 0.6; // How far a unit's colour fades towards the card's at no output.

let page = 0;
let isFilterChosen = false;

export function drawCommitment(shown) {
  const { view, names } = shown;
  const found = matchingUnits(view);
  page = Math.max(0, Math.min(page, Math.ceil(found.length / UNITS_A_PAGE) - 1));
  const units = found.slice(page * UNITS_A_PAGE, (page + 1) * UNITS_A_PAGE);
  const turnTo = (to) => {
    page = to;
    drawCommitment(shown);
  };
  byId("unit-search").oninput = () => turnTo(0);
  byId("unit-filter").onchange = () => {
    isFilterChosen = true;
    turnTo(0);
  };
  replace(
    byId("unit-pager"),
    units.length ? pager(page, UNITS_A_PAGE, found.length, turnTo) : muted("No unit matches."),
  );

  const chart = byId("commitment");
  chart.hidden = byId("commitment-key").hidden = !units.length;
  if (!units.length) return;
  chart.style.height = `${units.length * ROW_PX + MARGINS_PX}px`;
  const marks = marksOf(view, units);
  const changes = changeFrames(view, units);
  const layout = { hovermode: "closest", margin: { l: 40, r: 8, t: 16, b: MARGINS_PX - 16 }, yaxis: rowAxis("commitment", units.map((unit) => unit.name)) };
  drawOverTime("commitment", [...cells(view, units, names), changes, ...marks.map(markTrace)], layout, shown, view.steps);
  drawKey("commitment-key", [
    { label: "A stronger colour is more output", sign: "" },
    ...marks.filter((mark) => mark.points.length),
    ...(changes.x.length ? [{ label: "Changed since the last plan", colour: "text", look: "frame" }] : []),
  ]);
}

function matchingUnits(view) {
  const changed = new Set(view.changes.map((change) => change.unit));
  const firstSwitch = new Map(view.orders.toReversed().map((order) => [order.unit, order.step]));
  const filters = {
    all: () => true,
    switching: (unit) => firstSwitch.has(unit.name),
    running: (unit) => unit.power_mw.some((power) => power !== null),
    changed: (unit) => changed.has(unit.name),
    out: (unit) => unit.out.length || unit.derated.length,
  };
  const fleet = view.resources.filter((resource) => resource.kind === "unit");
  const sought = soughtIn(byId("unit-search"));
  if (!isFilterChosen) {
    const isLarge = fleet.length > UNITS_A_PAGE && firstSwitch.size > 0;
    byId("unit-filter").value = isLarge && !sought ? "switching" : "all";
  }
  const units = matching(fleet.filter(filters[byId("unit-filter").value]), sought);
  if (sought || byId("unit-filter").value !== "switching") return units;
  return units.sort((a, b) => firstSwitch.get(a.name) - firstSwitch.get(b.name));
}

/** A blank grid that answers the pointer, under a row for each unit in its own colour. */
function cells(view, units, names) {
  const grid = { type: "heatmap", x0: 0.5, dx: 1, y0: 0, dy: 1, zmin: 0, zmax: 1, showscale: false };
  const gaps = { xgap: stepPx("commitment", names, view.steps) < 14 ? 0 : 1, ygap: 3 };
  const spans = middles(view.steps).map((_, step) => names.span(step, 1));
  const describe = (unit) => (power, step) => {
    const idle = unit.out.includes(step) ? "Outage" : "Off";
    const state = power === null ? idle : `${mw(power)} of ${mw(unit.max_mw)}`;
    return `<b>${plain(shorten(unit.name, 60))}</b><br>${spans[step]}<br>${state}${unit.derated.includes(step) ? ", derated" : ""}`;
  };
  const blank = {
    ...grid, ...gaps,
    z: units.map((unit) => unit.power_mw.map((_, step) => Number(unit.out.includes(step)))),
    colorscale: [[0, cssColour("off")], [1, blend(cssColour("short"), cssColour("card"), 0.85)]],
    text: units.map((unit) => unit.power_mw.map(describe(unit))),
    hoverinfo: "text",
  };
  const row = (unit, y0) => ({
    ...grid, ...gaps, y0,
    z: [unit.power_mw.map((power) => (power === null ? null : power / (unit.max_mw || 1)))],
    colorscale: [[0, blend(unit.colour, cssColour("card"), PALEST)], [1, unit.colour]],
    hoverinfo: "skip",
  });
  return [blank, ...units.map(row)];
}

function changeFrames(view, units) {
  const rows = new Map(units.map((unit, row) => [unit.name, row]));
  const corners = view.changes.filter((change) => rows.has(change.unit)).flatMap(({ unit, step, steps }) => {
    const [top, bottom] = [rows.get(unit) - 0.42, rows.get(unit) + 0.42];
    return [[step, top], [step + steps, top], [step + steps, bottom], [step, bottom], [step, top], [null, null]];
  });
  const line = { color: cssColour("text"), width: 1 };
  return { x: corners.map(([x]) => x), y: corners.map(([, y]) => y), mode: "lines", line, hoverinfo: "skip" };
}

function marksOf(view, units) {
  const rows = new Map(units.map((unit, row) => [unit.name, row]));
  const ordered = (action) =>
    view.orders.filter((order) => order.action === action && rows.has(order.unit)).map((order) => [order.step + 0.5, rows.get(order.unit)]);
  // Crosses stand apart however short the steps are.
  const every = Math.ceil((14 * view.steps) / byId("commitment").clientWidth);
  const marked = (key) => units.flatMap((unit, row) => unit[key].filter((_, index) => index % every === 0).map((step) => [step + 0.5, row]));
  return [
    { label: "Start", sign: "▲", symbol: "triangle-up", colour: "text", points: ordered("start") },
    { label: "Stop", sign: "▼", symbol: "triangle-down", colour: "text", points: ordered("stop") },
    { label: "Outage", sign: "✕", symbol: "x-thin-open", colour: "short", points: marked("out") },
    { label: "Derated", sign: "◆", symbol: "diamond", colour: "short", points: marked("derated") },
  ];
}

function markTrace({ symbol, colour, points }) {
  const isOpen = symbol.endsWith("-open");
  const line = { color: cssColour(isOpen ? colour : "card"), width: isOpen ? 2 : 1 };
  return {
    x: points.map(([x]) => x),
    y: points.map(([, row]) => row),
    mode: "markers",
    marker: { symbol, size: isOpen ? 6 : 10, color: cssColour(colour), line },
    hoverinfo: "skip",
  };
}
