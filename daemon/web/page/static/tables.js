// The plan's details, as tables.

import { bodyOf, byId, el, muted, pagedTable, table, toned, update } from "dom.js";
import { SHORTFALLS, count, duration, money, mw, number, percent, toneOf } from "format.js";
import { switchesFrom } from "switches.js";

const whenColumn = (names) => ["When", (row) => names.span(row.hour, row.hours), "words"];

function list(id, columns, rows, whenEmpty, size) {
  bodyOf(id).replaceChildren(rows.length ? pagedTable(columns, rows, size) : muted(whenEmpty));
}

export function listFindings({ view, names }) {
  const size = ["Up to", (row) => mw(row.amount_mw), "number"];
  const cause = (row) => [row.hours > 1 && `Worst at ${names.name(row.worst)}: `, row.text];
  const what = (row) => [
    toned(toneOf(row.kind), SHORTFALLS[row.kind]),
    el("br"),
    names.span(row.hour, row.hours),
  ];
  const shortfalls = view.findings.filter((row) => row.kind in SHORTFALLS);
  const curtailments = view.findings.filter((row) => !(row.kind in SHORTFALLS));
  byId("shortfalls").hidden = !shortfalls.length;
  list("shortfalls", [["What and when", what, "words"], size, ["Cause", cause]], shortfalls, "", 5);
  list("curtailment", [whenColumn(names), size, ["Cause", cause]], curtailments, "None in this plan.", 4);
}

export function listSwitches({ view, names, position }) {
  const action = (row) => (row.on ? `▲ Start, ${mw(row.power)}` : row.isOut ? "✕ Outage" : "▼ Stop");
  const columns = [
    ["When", (row) => names.name(row.hour), "words"],
    ["Unit", (row) => row.unit],
    ["What", action, "tight"],
  ];
  const rows = switchesFrom(view, Math.floor(position ?? 0));
  list("switches", columns, rows, "None in the rest of this plan.", view.units.length > 16 ? 16 : 8);
}

export function listChanges({ view, names }) {
  const columns = [
    whenColumn(names),
    ["Unit", (row) => row.unit],
    ["Change", (row) => (row.on ? "Now on" : "Now off"), "tight"],
  ];
  const rows = view.changes.toSorted((a, b) => a.hour - b.hour);
  byId("changes").hidden = !view.start;
  list("changes", columns, rows, "No unit's on or off has changed.", 6);
}

export function listForecasts({ view, names }) {
  const method = (row) => row.method.replaceAll(/[_-]/g, " ");
  const columns = [whenColumn(names), ["Source", (row) => row.source], ["Filled", method, "words"]];
  byId("forecasts").hidden = !view.start;
  list("forecasts", columns, view.filled, "No hour had to be filled in.", 6);
  bodyOf("forecasts").append(el("div", { id: "sources" }));
}

/** How each source is doing now, which only a running daemon knows. */
export function listSources(sources, now) {
  const age = (at) => (at ? `${duration(Math.max(0, now - Date.parse(at)))} ago` : "never");
  const columns = [
    ["Source", ([name]) => name],
    ["Last reading", ([, source]) => (source.ok ? "✓ Read" : toned("bad", "✕ Failed")), "tight"],
    ["Last new values", ([, source]) => age(source.updated_at), "number"],
  ];
  const worstFirst = Object.entries(sources).sort(([, a], [, b]) => a.ok - b.ok);
  const rest = worstFirst.splice(8);
  const more = rest.length > 0 && muted(`And ${count(rest.length, "more source")}.`);
  update(byId("sources"), worstFirst.length > 0 && table(columns, worstFirst), more);
}

/** `wins` counts, for each variant, the runs in which it had the best restart. */
export function listVariants({ view }, wins) {
  const { cost, winner } = view.figures;
  const excess = (value) => {
    if (value == null) return "–";
    return `${value < cost * (1 - 1e-9) ? "−" : "+"}${percent(Math.abs(value - cost) / (Math.abs(cost) || 1))}`;
  };
  const columns = [
    ["Variant", (row) => (row.name === winner ? el("strong", {}, `${row.name} ★`) : row.name), "tight"],
    ["Restarts", (row) => `${number(row.restarts)}${row.lost ? `, ${row.lost} lost` : ""}`, "number"],
    ["Best", (row) => excess(row.best_cost), "number"],
    ["Median", (row) => excess(row.median_cost), "number wide-only"],
    ...(wins ? [["Wins in all runs", (row) => number(wins[row.name] ?? 0), "number"]] : []),
  ];
  const note = [
    `Costs are against the plan's ${money(cost)}.`,
    winner && "★ had the best restart.",
    view.variants.some((row) => row.best_cost === null) && "A restart that ends short or unfinished has no cost.",
  ];
  const unused = Object.keys(wins ?? {}).filter((name) => !view.variants.some((row) => row.name === name));
  const rows = [...view.variants, ...unused.map((name) => ({ name, restarts: 0 }))];
  if (!rows.length) return update(bodyOf("variants"), muted("No restart was recorded."));
  update(bodyOf("variants"), table(columns, rows), muted(note.filter(Boolean).join(" ")));
}
