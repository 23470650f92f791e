// What is wrong, the worst first. Each item is `{tone, rank, headline, text}`; a low rank leads.

import { SIGNS, byId, el, update } from "dom.js";
import { count } from "format.js";

const WORST_FIRST = ["lost", "unplanned", "unbalancedNow", "trip", "unbalanced", "failed", "shortNow", "stale", "short", "note"];
export const RANKS = Object.fromEntries(WORST_FIRST.map((name, rank) => [name, rank]));

let isUnfolded = false;
let showAgain; // The button may outlive the items that it was made for.

/** Show the items, and give the one that leads. On a phone the others wait behind a button. */
export function showAlerts(items, ...notices) {
  const sorted = items.toSorted((a, b) => a.rank - b.rank);
  const firstTrip = sorted.findIndex(({ rank }) => rank === RANKS.trip);
  const open = Math.max(matchMedia("(max-width: 560px)").matches ? 1 : 3, firstTrip + 1);
  const folded = sorted.length - open;
  const toggle = () => {
    isUnfolded = !isUnfolded;
    showAgain();
  };
  showAgain = () => showAlerts(items, ...notices);
  const button = folded > 0 && el("button", { type: "button", className: "fold", onclick: toggle }, isUnfolded ? "Show fewer" : `! ${count(folded, "more warning")}`);
  const banners = (isUnfolded ? sorted : sorted.slice(0, open)).map(({ tone, rank, headline, text }) =>
    banner(rank === RANKS.lost ? `${tone} lost` : tone, `${SIGNS[tone]} ${headline}.`, text),
  );
  update(byId("banners"), notices, banners, button);
  return sorted[0];
}

export const banner = (tone, heading, ...text) =>
  el("p", { className: `banner ${tone}` }, el("strong", {}, heading), " ", ...text);
