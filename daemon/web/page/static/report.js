// The page as a file: one plan, whose data is inside it.

import { answer } from "answers.js";
import { byId, el, muted, update } from "dom.js";
import { count } from "format.js";
import { drawPlan, noteBanners, showPlan } from "plan.js";
import { listVariants } from "tables.js";
import { watchAppearance } from "theme.js";
import { DatedHours, NumberedHours, Zone } from "time.js";

const { view, timezone } = JSON.parse(byId("report").textContent);
const zone = new Zone(timezone);
const names = view.start ? new DatedHours(view.start, zone) : new NumberedHours();
const shown = { view, names, position: null };
const size = `${count(view.units.length, "unit")}, ${count(view.hours.length, "hour")}`;

if (view.start) {
  const from = el("p", {}, `${size} from ${zone.dateAndTime(view.start)}.`);
  answer("freshness", "", `Run ${view.run}`, from, muted("A saved copy: it does not refresh."));
} else {
  answer("freshness", "", size, muted("A case has no date, so its hours are numbered."));
}
update(byId("banners"), noteBanners(view));
listVariants(shown);
watchAppearance(() => byId("dispatch").data && drawPlan(shown));
showPlan(shown);
