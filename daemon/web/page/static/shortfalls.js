// A warning for each kind of shortfall that is under way or ahead: its first step, its peak and its total.

import { amount, duration, mwh } from "format.js";
import { RANKS } from "alerts.js";
import { MINUTE_MS } from "time.js";
import { stretches } from "timeline.js";

export function shortfallAlerts(shown) {
  const steps = stretches(shown).flatMap(({ plan, first, end }) =>
    plan.view.shortfalls.flatMap((kind) =>
      kind.amounts.map((size, step) => ({ plan, kind, step, size })).filter(({ size, step }) => size > 0 && step >= first && step < end),
    ),
  );
  const headings = new Set(steps.map(({ kind }) => kind.heading));
  return [...headings].map((heading) => describe(steps.filter(({ kind }) => kind.heading === heading)));
}

function describe(steps) {
  const [{ plan, kind: { kind, heading, tone, unit, causes }, step, size }] = steps;
  const isNow = plan.position != null && step <= plan.position;
  const wait = plan.position == null ? "" : ` in ${duration((step - plan.position) * plan.view.step_min * MINUTE_MS + 1)}`;
  const ranks = tone === "bad" ? [RANKS.unbalancedNow, RANKS.unbalanced] : [RANKS.shortNow, RANKS.short];
  const [peak, last] = [steps.reduce((most, each) => (each.size > most.size ? each : most)), steps.at(-1)];
  const total = steps.reduce((sum, each) => sum + (each.size * each.plan.view.step_min) / 60, 0);
  const sentences = [
    `${plan.names.span(step, 1)}.`,
    peak.size > 1.01 * size && `The peak is ${amount(peak.size, unit)}, at ${peak.plan.names.name(peak.step)}.`,
    steps.length > 1 && `${unit === "MW" ? `${mwh(total)} in all,` : "More follows,"} until ${last.plan.names.name(last.step + 1)}.`,
    steps.some((each) => each.plan.view.caveat) && "This is not proven unavoidable.",
    causes[step],
  ];
  const headline = `${heading}${isNow ? " now" : wait}: ${amount(size, unit)}`;
  return { code: "shortfall", resource: kind, tone, rank: ranks[isNow ? 0 : 1], headline, text: sentences.filter(Boolean).join(" ") };
}
