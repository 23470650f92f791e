// The solver's view: how each swarm variant did.

import { bodyOf, el, muted, table, update } from "dom.js";
import { money, number, percent } from "format.js";

/** `wins` counts, for each variant, the runs in which it made the best search. */
export function listVariants({ view }, wins) {
  const { cost, winner, currency } = view;
  const excess = (value) => {
    if (value == null) return "–";
    return `${value < cost * (1 - 1e-9) ? "−" : "+"}${percent(Math.abs(value - cost) / (Math.abs(cost) || 1))}`;
  };
  const columns = [
    ["Variant", (row) => (row.name === winner ? el("strong", {}, `${row.name} ★`) : row.name), "tight"],
    ["Searches", (row) => (row.restarts ? `${number(row.restarts)}${row.lost ? `, ${row.lost} lost` : ""}` : "no turn"), "number"],
    ["Best", (row) => excess(row.best_cost), "number"],
    ["Median", (row) => excess(row.median_cost), "number wide-only"],
    ...(wins ? [["Wins in all runs", (row) => number(wins[row.name] ?? 0), "number"]] : []),
  ];
  const note = [
    `Costs are against the plan's ${money(cost, currency)}.`,
    winner && "★ made the best search.",
    view.variants.some((row) => row.restarts && row.best_cost === null) && "A search that ends short or unfinished has no cost.",
  ];
  update(bodyOf("variants"), table(columns, view.variants), muted(note.filter(Boolean).join(" ")));
}
