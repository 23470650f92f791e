// The present and what follows it. A plan is made before its first step, and until then the plan
// before it still applies: `shown.before` is that plan, in the same shape as `shown`.

/** The plans to act on, each with the range of its steps that lie ahead. */
export function stretches(shown) {
  const ahead = (plan, end) => ({ plan, first: Math.max(0, Math.floor(plan.position ?? 0)), end });
  const { before, view, names } = shown;
  const lead = before && ahead(before, Math.min(before.view.steps, before.names.position(names.start)));
  return [lead, ahead(shown, view.steps)].filter((stretch) => stretch && stretch.first < stretch.end);
}

/** This step and the next, as far as plans reach. `isNow` is false for a step that is not under way. */
export function firstSteps(shown) {
  const steps = stretches(shown).flatMap(({ plan, first, end }) =>
    [first, first + 1].filter((step) => step < end).map((step) => ({ plan, step })),
  );
  const isNow = ({ plan, step }) => plan.position != null && Math.floor(plan.position) === step;
  return steps.slice(0, 2).map((each) => ({ ...each, isNow: isNow(each) }));
}

/** Starts and stops from the present step on, earliest first. */
export const ordersAhead = (shown) =>
  stretches(shown).flatMap(({ plan, first, end }) =>
    plan.view.orders.filter(({ step }) => step >= first && step < end).map((order) => ({ ...order, plan })),
  );
