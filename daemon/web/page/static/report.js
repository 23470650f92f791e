// The page as a file: one plan, whose data is inside it.

import { byId, toned, update } from "dom.js";
import { showAlerts } from "alerts.js";
import { byName, describeSpan, drawPlan, showPlan } from "plan.js";
import { listVariants } from "solver.js";
import { watchAppearance } from "theme.js";
import { DatedSteps, NumberedSteps, Zone } from "time.js";
import { planAlerts } from "warnings.js";

const { view, timezone } = JSON.parse(byId("report").textContent);
const zone = new Zone(timezone);
const names = view.start ? new DatedSteps(view.start, view.step_min, zone) : new NumberedSteps(view.step_min);
const shown = { view, names, position: null, readings: byName(view.readings), now: Date.parse(view.ran_at) };

const about = view.start
  ? `Run ${view.run}: ${describeSpan(view)} from ${zone.dateAndTime(view.start)}. This is a saved copy, and does not refresh.`
  : `${describeSpan(view)}. A case has no date, so its steps are numbered.`;
const worst = showAlerts(planAlerts(shown));
update(byId("freshness"), !worst && toned("good", "✓ Nothing is short. "), about);
listVariants(shown);
watchAppearance(() => byId("dispatch").data && drawPlan(shown));
showPlan(shown);
