// Past runs: cost and curtailment as charts, and every run in a table that opens its plan.

import { draw, hourAxis, valueAxis } from "chart.js";
import { byId, el, pager, table, toned } from "dom.js";
import { SHORTFALLS, money, mwh, percent, shorten, toneOf } from "format.js";
import { get } from "requests.js";
import { colour } from "theme.js";
import { DatedHours, HOUR_MS } from "time.js";

const CHARTED_HOURS = 7 * 24;
const CHARTED_RUNS = 2 * CHARTED_HOURS; // Leaves room for failed and replaced runs.
const RUNS_A_PAGE = 8;

export async function loadHistory(page) {
  const [recent, listed] = await Promise.all([
    get(`api/runs?per_page=${CHARTED_RUNS}`),
    get(`api/runs?per_page=${RUNS_A_PAGE}&page=${page + 1}`),
  ]);
  const planned = recent.runs.filter((run) => run.figures && !run.replaced);
  const isRecent = (run) => Date.parse(planned[0].start) - Date.parse(run.start) < CHARTED_HOURS * HOUR_MS;
  return { charted: planned.filter(isRecent).reverse(), listed, page };
}

export function listRuns({ listed, page }, zone, shownId, turnTo) {
  const link = ({ id }) => el("a", { href: `#run=${id}`, ariaCurrent: id === shownId ? "true" : null }, id);
  const figure = (read) => (run) => (run.figures ? read(run.figures) : "");
  const columns = [
    ["Run", (run) => (run.figures ? link(run) : run.id), "tight"],
    ["First hour", (run) => zone.dateAndTime(run.start), "words"],
    ["Outcome", outcome, "words"],
    ["Cost", figure((f) => money(f.cost)), "number"],
    ["Gap", figure((f) => (f.gap === null ? "not proven" : percent(f.gap))), "number wide-only"],
    ["Curtailed", figure((f) => mwh(f.wind_curtailed_mwh)), "number wide-only"],
    ["Unit-hours changed", figure((f) => f.changed_unit_hours), "number wide-only"],
    ["Best variant", figure((f) => f.winner), "number wide-only"],
  ];
  byId("history").hidden = !listed.total;
  byId("runs").replaceChildren(table(columns, listed.runs), pager(page, RUNS_A_PAGE, listed.total, turnTo));
}

function outcome(run) {
  if (!run.figures) return el("span", { title: run.message, className: "cause" }, toned("bad", "Failed"), ` ${shorten(run.message, 70)}`);
  if (run.replaced) return "Replaced";
  const short = Object.keys(SHORTFALLS).find((kind) => run.figures.shortfall_mwh[kind] > 0);
  return short ? toned(toneOf(short), SHORTFALLS[short]) : "Planned";
}

export function drawHistory({ charted }, zone, shownId) {
  byId("past-cost").closest(".columns").hidden = !charted.length;
  if (!charted.length) return;
  const names = new DatedHours(charted[0].start, zone);
  const byHour = new Map(charted.map((run) => [names.position(Date.parse(run.start)), run]));
  // An hour without a plan of its own stays a gap.
  const runs = Array.from({ length: Math.max(...byHour.keys(), 11) + 1 }, (_, hour) => byHour.get(hour));
  const mark = (ink) => ({
    color: colour(ink),
    line: { color: colour("text"), width: runs.map((run) => (run?.id === shownId ? 2 : 0)) },
  });
  const trace = (field, format) => ({
    x: runs.map((_, hour) => hour + 0.5),
    y: runs.map((run) => run?.figures[field] ?? null),
    text: runs.map((run) => run && `Run ${run.id}: ${format(run.figures[field])}`),
    hovertemplate: "%{text}<extra></extra>",
  });
  const cost = { mode: "lines+markers", line: { color: colour("link"), width: 1.5 }, marker: { ...mark("link"), size: 6 } };
  const curtailed = { type: "bar", textposition: "none", marker: mark("wind") };
  drawRuns("past-cost", { ...trace("cost", money), ...cost }, costAxis(charted), names, runs);
  drawRuns("past-curtailment", { ...trace("wind_curtailed_mwh", mwh), ...curtailed }, valueAxis("nonnegative"), names, runs);
}

/** Never narrower than a few percent, so that equal costs draw flat. */
function costAxis(runs) {
  const costs = runs.map((run) => run.figures.cost);
  const [low, high] = [Math.min(...costs), Math.max(...costs)];
  const margin = Math.max((high - low) / 10, Math.abs(high) / 50, 1);
  return { ...valueAxis(), range: [low - margin, high + margin] };
}

async function drawRuns(id, trace, yaxis, names, runs) {
  const chart = await draw(id, [trace], { xaxis: hourAxis(id, names, runs.length), yaxis });
  chart.removeAllListeners("plotly_click");
  chart.on("plotly_click", ({ points }) => (location.hash = `run=${runs[points[0].pointIndex].id}`));
}
