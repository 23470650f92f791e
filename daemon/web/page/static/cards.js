// Cards for the parts that `daemon.presentation` describes: figures, charts, logs and tables.

import { byId, el, toned, update } from "dom.js";
import { pagedTable } from "search.js";

const ROWS_A_PAGE = 6;

const card = (title, unit, ...body) =>
  el("section", { className: "card" }, el("h2", {}, title, unit && el("span", { className: "muted" }, ` ${unit}`)), ...body);

export function showFigures(id, figures) {
  const entry = ({ label, value, note }) =>
    el("div", {}, el("dt", {}, label), el("dd", { className: "value" }, value), el("dd", { className: "muted" }, note));
  update(byId(id), figures.map(entry));
}

/** Put cards in the place of others. A chart that is merely dropped would keep its listeners. */
export function showCards(id, cards) {
  for (const chart of byId(id).querySelectorAll(".js-plotly-plot")) Plotly.purge(chart);
  byId(id).replaceChildren(...cards);
}

/** Room for a chart, which `drawChart` fills once the card has its width. */
export const chartCard = ({ id, title, unit }) =>
  card(title, unit, el("div", { id, className: "chart short", role: "img", ariaLabel: title }), el("ul", { id: `${id}-key`, className: "key" }));

/** What is over stands last, and has no warning colour. */
export function logCard({ id, title, entries }, { view, names, position, now }) {
  const isOver = (entry) => position != null && (entry.step + entry.steps <= position || Date.parse(entry.until) <= now);
  const heading = (entry) => (isOver(entry) ? `${entry.heading} (over)` : toned(entry.tone, entry.heading));
  const columns = [
    ["When", (entry) => names.span(entry.step, entry.steps), "when"],
    ["What", (entry) => [entry.heading && [heading(entry), el("br")], entry.text]],
  ];
  const rows = entries.toSorted((a, b) => isOver(a) - isOver(b));
  return Object.assign(card(title, id === "shortfalls" && view.caveat, pagedTable(columns, rows, ROWS_A_PAGE, (entry) => [entry.text, entry.heading])), { id });
}

export function tableCard({ id, title, headers, rows, notes = {}, is_wide }, size = 2 * ROWS_A_PAGE) {
  const named = (name) => (Object.hasOwn(notes, name) ? [name, el("div", { className: "muted" }, notes[name])] : name);
  const columns = headers.map((header, index) => [header, (row) => (index ? row[index] : named(row[0])), index ? "figure" : "name"]);
  const made = Object.assign(card(title, "", pagedTable(columns, rows, size, ([name]) => [name])), { id });
  if (is_wide) made.style.flexBasis = "100%";
  return made;
}
