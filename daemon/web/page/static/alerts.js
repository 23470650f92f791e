// What is wrong, the worst first. Each item is `{tone, rank, headline, text}`; a low rank leads.

import { SIGNS, byId, el, update } from "dom.js";
import { count, duration } from "format.js";
import { MINUTE_MS } from "time.js";
import { stretches } from "timeline.js";

export const RANKS = { lost: 0, unplanned: 1, unbalancedNow: 2, unbalanced: 3, failed: 4, shortNow: 5, stale: 6, short: 7, note: 8 };

let isUnfolded = false;
let showAgain; // The button may outlive the items that it was made for.

/** Shortfalls that are under way or ahead, one item for each kind, and the run's warnings. */
export function planAlerts(shown) {
  const spells = stretches(shown).flatMap(({ plan, first, end }) =>
    plan.view.shortfalls
      .filter(({ step, steps }) => step + steps > first && step < end)
      .map((spell) => ({ ...spell, plan, isNow: plan.position != null && spell.step <= plan.position })),
  );
  const kinds = [...new Set(spells.map((spell) => spell.heading))];
  const notes = shown.view.warnings.map(({ heading, text }) => ({ tone: "warn", rank: RANKS.note, headline: heading, text }));
  return [...kinds.map((kind) => shortfall(spells.filter((spell) => spell.heading === kind))), ...notes];
}

function shortfall([{ heading, tone, text, plan, step, steps, isNow }, ...later]) {
  const ranks = tone === "bad" ? [RANKS.unbalancedNow, RANKS.unbalanced] : [RANKS.shortNow, RANKS.short];
  const wait = plan.position == null ? "" : ` in ${duration((step - plan.position) * plan.view.step_min * MINUTE_MS + 1)}`;
  const last = later.at(-1);
  const more = last ? ` More follows, until ${last.plan.names.name(last.step + last.steps)}.` : "";
  return { tone, rank: ranks[isNow ? 0 : 1], headline: heading + (isNow ? " now" : wait), text: `${plan.names.span(step, steps)}. ${text}${more}` };
}

/** Show the items, and give the one that leads. On a phone the others wait behind a button. */
export function showAlerts(items, ...notices) {
  const sorted = items.toSorted((a, b) => a.rank - b.rank);
  const open = matchMedia("(max-width: 560px)").matches ? 1 : 3;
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
  update(byId("banners"), banners, button, notices);
  return sorted[0];
}

export const banner = (tone, heading, ...text) =>
  el("p", { className: `banner ${tone}` }, el("strong", {}, heading), " ", ...text);
