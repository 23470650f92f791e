// What only a running daemon knows: past runs, as charts and a table, and how each source is doing.

import { draw, stepAxis, valueAxis } from "chart.js";
import { bodyOf, byId, el, muted, pager, replace, table, toned, update } from "dom.js";
import { count, duration, money, mwh, number, shorten } from "format.js";
import { get } from "requests.js";
import { cssColour } from "theme.js";
import { DatedSteps, MINUTE_MS } from "time.js";

const CHARTED_MS = 7 * 24 * 60 * MINUTE_MS;
const CHARTED_RUNS = 500; // The API's largest page.
const RUNS_A_PAGE = 8;
const LEAST_SLOT = 0.1;

export async function loadHistory(page) {
  const [recent, listed] = await Promise.all([
    get(`api/runs?per_page=${CHARTED_RUNS}`),
    get(`api/runs?per_page=${RUNS_A_PAGE}&page=${page + 1}`),
  ]);
  const planned = recent.runs.filter((run) => run.figures);
  const isRecent = (run) => Date.parse(planned[0].start) - Date.parse(run.start) < CHARTED_MS;
  return { charted: planned.filter(isRecent).reverse(), listed, page };
}

export function listRuns({ listed, page }, { status, zone }, shownId, turnTo) {
  const link = ({ id }) => el("a", { href: `#run=${id}`, ariaCurrent: id === shownId ? "true" : null }, id);
  const figure = (read) => (run) => (run.figures ? read(run.figures) : "");
  const columns = [
    ["Run", (run) => (run.figures ? link(run) : run.id), "tight"],
    ["From", (run) => zone.dateAndTime(run.start), "words"],
    ["Outcome", (run) => outcome(run, status.shortfall_kinds), "words"],
    ["Cost", figure((f) => money(f.cost, status.currency)), "number"],
    ["Curtailed", figure((f) => mwh(f.wind_curtailed_mwh)), "number wide-only"],
    ["Unit-hours changed", figure((f) => number(f.changed_unit_hours, 2)), "number wide-only"],
  ];
  byId("history").classList.toggle("empty", !listed.total);
  replace(byId("runs"), table(columns, listed.runs), pager(page, RUNS_A_PAGE, listed.total, turnTo));
}

function outcome(run, kinds) {
  if (!run.figures) return el("span", { title: run.message, className: "cause" }, toned("bad", run.attempts > 1 ? `Failed ${run.attempts} times` : "Failed"), ` ${shorten(run.message, 70)}`);
  if (run.replaced) return "Replaced";
  const missed = Object.keys(run.figures.shortfall_mwh).filter((name) => run.figures.shortfall_mwh[name] > 0);
  const gravest = kinds.find(({ kind }) => missed.includes(kind));
  const caveat = run.figures.shortfall_unproven && ", not proven unavoidable";
  if (gravest) return [toned(gravest.tone, gravest.heading), caveat];
  return missed.length ? [toned("warn", `${shorten(missed[0], 40)} not met`), caveat] : "Planned";
}

export function drawHistory({ charted }, { status, zone }, shownId) {
  byId("past-cost").closest(".columns").hidden = charted.length < 2;
  byId("past-curtailment").parentElement.hidden = charted.every((run) => run.figures.wind_curtailed_mwh < 0.05);
  if (!byId("past-cost").clientWidth) return;
  const names = new DatedSteps(charted[0].start, status.every_min, zone);
  // A run stands where it took over, so a replan in mid-step stands beside the run that it followed.
  const takeover = (run) => names.position(Math.max(Date.parse(run.start), Date.parse(run.ran_at)));
  const placed = charted.map((run) => ({ ...run, from: takeover(run) })).sort((a, b) => a.from - b.from);
  const runs = placed.flatMap((run, index) => {
    const [next, slotEnd] = [placed[index + 1]?.from ?? Infinity, Math.floor(run.from) + 1];
    const own = { ...run, width: Math.max(LEAST_SLOT, Math.min(next, slotEnd) - run.from) };
    return next >= slotEnd + 1 ? [own, null] : [own]; // A time without a plan of its own stays a gap.
  });
  const mark = (colour) => ({
    color: cssColour(colour),
    line: { color: cssColour("text"), width: runs.map((run) => (run?.id === shownId ? 2 : 0)) },
  });
  const trace = (field, format) => ({
    x: runs.map((run) => run && run.from + run.width / 2),
    y: runs.map((run) => run?.figures[field] ?? null),
    text: runs.map((run) => run && `Run ${run.id}: ${format(run.figures[field])}`),
    hovertemplate: "%{text}<extra></extra>",
  });
  const cost = { mode: "lines+markers", line: { color: cssColour("link"), width: 1.5 }, marker: { ...mark("link"), size: 6 } };
  const curtailed = { type: "bar", textposition: "none", width: runs.map((run) => 0.94 * (run?.width ?? 1)), marker: mark("wind") };
  drawRuns("past-cost", { ...trace("cost", (value) => money(value, status.currency)), ...cost }, costAxis(charted), names, runs);
  if (!byId("past-curtailment").clientWidth) return;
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
  const chart = await draw(id, [trace], { xaxis: stepAxis(id, names, Math.max(12, Math.floor(runs.at(-2).from) + 1)), yaxis });
  chart.removeAllListeners("plotly_click");
  chart.on("plotly_click", ({ points }) => (location.hash = `run=${runs[points[0].pointIndex].id}`));
}

export function listSources(sources, now) {
  const age = (at) => (at ? `${duration(Math.max(0, now - Date.parse(at)))} ago` : "never");
  const columns = [
    ["Source", ([name]) => name],
    ["Last reading", ([, source]) => (source.ok ? "✓ Read" : toned("bad", "✕ Failed")), "tight"],
    ["Last new values", ([, source]) => age(source.updated_at), "number"],
  ];
  const worstFirst = Object.entries(sources).sort(([, a], [, b]) => a.ok - b.ok);
  byId("sources").classList.toggle("empty", !worstFirst.length);
  if (worstFirst.length > 3 && worstFirst[0][1].ok) {
    const [[name, oldest]] = worstFirst.toSorted(([, a], [, b]) => Date.parse(a.updated_at ?? 0) - Date.parse(b.updated_at ?? 0));
    return update(bodyOf("sources"), muted(`✓ All ${worstFirst.length} were read. The oldest is ${name}, which last had new values ${age(oldest.updated_at)}.`));
  }
  const rest = worstFirst.splice(8);
  update(bodyOf("sources"), table(columns, worstFirst), rest.length > 0 && muted(`And ${count(rest.length, "more source")}.`));
}
