// What-if and why: the question, its progress, and the two plans side by side.

import { chartCard } from "cards.js";
import { drawChart } from "chart.js";
import { desk } from "desk.js";
import { REASON, button, openDialog, openForm, timeField } from "dialog.js";
import { el, muted, table, toned } from "dom.js";
import { money, mwh, number } from "format.js";
import { answerTo, get, sentence } from "requests.js";
import { pagedTable } from "search.js";
import { DatedSteps } from "time.js";
import { inLocalWords } from "warnings.js";

const NOTICEABLE_MW = 0.05;

export function resourceField(value) {
  const { resources = [], grid } = desk.current?.view ?? {};
  return { name: "unit", label: "Resource or line", value: value ?? "", suggestions: [...resources, ...(grid?.lines ?? [])].map(({ name }) => name) };
}

export function askWhatIf(unit) {
  const percentage = (name, label) => ({ name, label, hint: "% of the forecast", type: "number", value: 100 });
  const fields = [
    resourceField(unit),
    { name: "way", label: "Suppose that it is", options: [["out", "Out or limited"], ["on", "Held on"]] },
    { name: "mw", label: "MW still available", hint: "if it is out or limited", type: "number", value: 0 },
    percentage("load_scale", "Load"),
    percentage("wind_scale", "Wind"),
    timeField("from", "From", "empty is the plan's start"),
    timeField("until", "Until", "empty is its end"),
  ];
  const scale = (percent) => (percent === "" || percent === 100 ? null : percent / 100);
  const request = ({ unit, way, mw, load_scale, wind_scale, ...period }) => {
    const change = unit && { [way]: way === "on" ? [unit] : { [unit]: mw || 0 } };
    return ["POST", "api/what-if", { ...change, ...period, load_scale: scale(load_scale), wind_scale: scale(wind_scale) }];
  };
  const done = (question, values) => show(supposing(values), question);
  openForm({ title: "What if?", fields, submit: "Ask", request, aliases: { out: "unit", on: "unit" }, done });
}

function supposing({ unit, way, mw, load_scale, wind_scale, from, until }) {
  const scaled = (what, percent) => percent !== "" && percent !== 100 && `${what} is ${percent}% of the forecast`;
  const state = way === "on" ? "held on" : mw ? `limited to ${mw} MW` : "out";
  const changes = [unit && `${unit} is ${state}`, scaled("the load", load_scale), scaled("the wind", wind_scale)].filter(Boolean);
  const time = (word, local) => (local ? ` ${word} ${desk.zone.time(desk.zone.instantOf(local))}` : "");
  return `What if ${changes.join(" and ")}${time("from", from)}${time("until", until)}?`;
}

export function askWhy(unit) {
  const title = `Why is ${unit} on or off?`;
  const request = (values) => ["POST", "api/why", { unit, ...values }];
  openForm({ title, fields: [timeField("at", "At", "empty is now")], submit: "Ask", request, done: (question) => show(title, question) });
}

async function show(title, question) {
  const [bar, place] = [el("progress", { ariaLabel: "Progress" }), el("span", {}, "Asking… ")];
  openDialog(title, muted(place, bar));
  try {
    const answer = await answerTo(question, bar, ({ state, ahead }) => (place.textContent = state === "queued" ? `Waiting, with ${ahead} ahead… ` : "Planning… "));
    const base = answer?.view && (await get(`page/plans/${answer.run}`));
    if (!bar.isConnected) return;
    const apply = el("div", {}, button("Apply this change", () => confirm(question, title, answer), "primary"));
    const words = "base_short" in answer ? [verdict(answer), apply] : el("p", { className: "answer" }, answer.text);
    openDialog(title, words, base && sideBySide(base, answer.view));
    if (base) drawBoth(base, answer.view);
  } catch (error) {
    if (bar.isConnected) openDialog(title, toned("bad", sentence(error.message || "the daemon did not answer")));
  }
}

function verdict({ view, warnings = [] }) {
  const worst = ({ heading, tone, amounts, causes }) => {
    const step = amounts.indexOf(Math.max(...amounts));
    const time = new DatedSteps(view.start, view.step_min, desk.zone).name(step);
    return el("p", { className: `banner ${tone}` }, el("strong", {}, `${heading}. `), `The worst is at ${time}. `, causes[step]);
  };
  const causes = view.shortfalls.filter(({ amounts }) => amounts.some((size) => size > 0)).map(worst);
  return el("div", { className: "stack" }, causes.length ? causes : toned("good", "✓ Nothing would be short."), warnings.map((each) => muted(inLocalWords({ text: each }, desk.zone).text)));
}

function confirm({ id }, words, answer) {
  const request = (values) => ["POST", `api/questions/${id}/apply`, values];
  openForm({ title: "Apply the what-if", about: [words, verdict(answer)], fields: [REASON], submit: "Apply", request, done: "Entered. The plan is being made again." });
}

function sideBySide(base, other) {
  const hours = base.step_min / 60;
  const energy = (powers) => powers.reduce((sum, power) => sum + (power ?? 0) * hours, 0);
  const starts = (view) => view.orders.filter(({ action }) => action === "start").length;
  const row = (label, read, write) => [label, write(read(base)), write(read(other)), (read(other) > read(base) ? "+" : "") + write(read(other) - read(base))];
  const short = (heading) => (view) => energy(view.shortfalls.find((each) => each.heading === heading)?.amounts ?? []);
  const headings = new Set([...base.shortfalls, ...other.shortfalls].filter(({ unit }) => unit === "MW").map(({ heading }) => heading));
  const totals = [
    row("Cost, without what is short", (view) => view.cost, (cost) => money(cost, base.currency)),
    row("Starts", starts, number),
    ...[...headings].map((heading) => row(heading, short(heading), mwh)),
  ];
  const powers = (view, { kind, name }) => view.resources.find((each) => each.kind === kind && each.name === name)?.power_mw ?? [];
  const moved = (each) => energy(powers(other, each).map((power, step) => Math.abs(power - each.power_mw[step])));
  const changed = base.resources.map((each) => [moved(each), each]).filter(([size]) => size > NOTICEABLE_MW * hours).sort(([a], [b]) => b - a);
  const outputs = changed.map(([, each]) => row(each.name, (view) => energy(powers(view, each)), mwh));
  const columns = (first) => [first, `Run ${base.run}`, "Instead", "Change"].map((heading, index) => [heading, (cells) => cells[index], index ? "number" : ""]);
  const charts = [chartCard({ id: "asked-base", title: `Run ${base.run}`, unit: "MW" }), chartCard({ id: "asked-other", title: "Instead", unit: "MW" })];
  const tables = [el("div", { className: "scrolls" }, table(columns(""), totals)), outputs.length > 0 && pagedTable(columns("Output"), outputs, 6)];
  return el("div", { className: "columns halves" }, charts, tables);
}

/** On one scale, so that equal heights are equal powers. */
async function drawBoth(base, other) {
  const shown = { names: new DatedSteps(base.start, base.step_min, desk.zone), position: null };
  const charts = await Promise.all([drawChart({ ...base.dispatch, id: "asked-base" }, shown), drawChart({ ...other.dispatch, id: "asked-other" }, shown)]);
  const ends = charts.flatMap((chart) => chart.layout.yaxis.range);
  for (const chart of charts) Plotly.relayout(chart, { "yaxis.range": [Math.min(...ends), Math.max(...ends)] });
}
