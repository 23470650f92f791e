// What is wrong, the worst first. Each item is `{tone, rank, headline, text}`; a low rank leads.
// One with a `code` and a `resource` can be acknowledged.

import { SIGNS, byId, el, update } from "dom.js";
import { actionButton, desk, signed } from "desk.js";
import { count } from "format.js";

const WORST_FIRST = ["lost", "unplanned", "unbalancedNow", "trip", "unbalanced", "failed", "shortNow", "stale", "short", "note"];
export const RANKS = Object.fromEntries(WORST_FIRST.map((name, rank) => [name, rank]));

let isUnfolded = false;
let showAgain; // The button may outlive the items that it was made for.

/** Show the items, and give the one that leads. On a phone the others wait behind a button. */
export function showAlerts(items, ...notices) {
  const all = items.map(withReceipts).sort((a, b) => a.rank - b.rank);
  const [sorted, quiet] = [all.filter((item) => !item.receipt), all.filter((item) => item.receipt)];
  const firstTrip = sorted.findIndex(({ rank }) => rank === RANKS.trip);
  const open = Math.max(matchMedia("(max-width: 560px)").matches ? 1 : 3, firstTrip + 1);
  const folded = sorted.length - open;
  const toggle = () => {
    isUnfolded = !isUnfolded;
    showAgain();
  };
  showAgain = () => showAlerts(items, ...notices);
  const button = folded > 0 && el("button", { type: "button", className: "fold", onclick: toggle }, isUnfolded ? "Show fewer" : `! ${count(folded, "more warning")}`);
  const banners = (isUnfolded ? sorted : sorted.slice(0, open)).map(({ tone, rank, headline, text, isWorse, open }) =>
    banner(
      rank === RANKS.lost ? `${tone} lost` : tone, `${SIGNS[tone]} ${headline}.`, isWorse && "This is worse than was acknowledged. ", text,
      open.length > 0 && actionButton("Acknowledge", "acknowledge", open, { ariaLabel: `Acknowledge: ${headline}` }),
    ),
  );
  const line = ({ tone, headline, text, receipt }) =>
    el("p", { className: `quiet ${tone}` }, el("strong", {}, `${headline}. `), el("span", { className: "wide-only" }, text, " "), `Acknowledged by ${signed(receipt)}.`);
  update(byId("banners"), notices, banners, button, quiet.map(line));
  return all[0];
}

/** An item may stand for all the warnings of its code that have no item of their own. */
function withReceipts(item, _, items) {
  const alike = items.filter(({ code }) => code === item.code);
  const isOwn = ({ resource }) => resource === item.resource || (item.code !== "shortfall" && item === alike.at(-1) && !alike.some((each) => each.resource === resource));
  const own = desk.warnings.filter((warning) => warning.code === item.code && isOwn(warning));
  const open = own.filter(({ acknowledged }) => !acknowledged).map(({ code, resource, magnitude }) => ({ code, resource, magnitude }));
  return { ...item, open, isWorse: own.some(({ worse }) => worse), receipt: !open.length && own[0]?.acknowledged };
}

export const banner = (tone, heading, ...text) =>
  el("p", { className: `banner ${tone}` }, el("strong", {}, heading), " ", ...text);
