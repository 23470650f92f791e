// Finding rows by name, and long tables that can be paged and searched.

import { el, muted, pager, replace, table } from "dom.js";

export const soughtIn = (input) => input.value.trim().toLowerCase();

/** The rows with a text that holds what is sought: exact names first, then those that begin so. */
export function matching(rows, sought, textsOf = (row) => [row.name]) {
  if (!sought) return rows;
  const fit = (text) => (text === sought ? 3 : text.split(" ").includes(sought) ? 2 : text.startsWith(sought) ? 1 : text.includes(sought) ? 0 : -1);
  const best = (row) => Math.max(...textsOf(row).map((text) => fit(text.toLowerCase())));
  return rows.map((row) => [best(row), row]).filter(([fit]) => fit >= 0).sort(([a], [b]) => b - a).map(([, row]) => row);
}

export const noMatch = (sought) => muted(`Nothing matches “${sought}”.`);

/** With `textsOf`, a table of several pages has a search. */
export function pagedTable(columns, rows, size, textsOf) {
  const holder = el("div", { className: "scrolls" });
  const search = el("input", { type: "search", placeholder: "Find", ariaLabel: "Find in the table", oninput: () => turnTo(0) });
  const turnTo = (page) => {
    const found = matching(rows, soughtIn(search), textsOf);
    if (!found.length && search.value) return replace(holder, noMatch(search.value));
    replace(holder, table(columns, found.slice(page * size, (page + 1) * size)), pager(page, size, found.length, turnTo));
  };
  turnTo(0);
  return el("div", {}, Boolean(textsOf) && rows.length > size && search, holder);
}
