// Can the plan on the screen be trusted? The daemon's alerts, and the line that names the run.

import { byId, el, toned, update } from "dom.js";
import { duration, someOf } from "format.js";
import { RANKS, banner, showAlerts } from "alerts.js";
import { describeSpan } from "plan.js";
import { NoAnswer } from "requests.js";
import { inLocalWords, planAlerts } from "warnings.js";

/** The warnings are always the `current` plan's. `notice` is a heading and a text on what could not be done. */
export function showStanding(state) {
  const { status, zone, current, shown, isPinned, fault, notice } = state;
  const isOlder = shown !== current;
  const alerts = [
    ...(fault ? [contactAlerts(fault, status, zone)] : []),
    ...(status ? daemonAlerts(status, zone) : []),
    ...(current ? planAlerts(current, status.plant_warnings.map((record) => inLocalWords(record, zone))) : []),
  ];
  const back = location.hash && el("a", { href: "#" }, "Back to the current plan");
  const worst = showAlerts(alerts, notice && banner("", ...notice, " ", back), isPinned && banner("", ...describePin(state), " ", back));
  const calm = !shown ? "No plan shown" : isPinned ? `Run ${shown.view.run}` : "Nothing is short";
  document.title = `${worst?.headline ?? calm} · windcommit`;
  if (status) update(byId("clock"), fault && "Last answer: ", el("span", { className: "wide-only" }, `${zone.date(status.now)}, `), zone.clock(status.now));
  update(byId("freshness"), shown && [!worst && !isOlder && toned("good", "✓ Nothing is short. "), describeRun(shown, zone, isOlder)]);
}

function describePin({ status, zone, current, shown, replacedBy }) {
  const { run } = shown.view;
  if (shown === current) return [`Pinned to run ${run}.`, "Later plans will not take its place."];
  const warnings = "Any warnings here are those of the present.";
  if (run === status.before?.id) return [`In force until ${zone.clock(status.shown.start)}.`, `Run ${status.shown.id} then takes over.`];
  return [replacedBy ? `Replaced by run ${replacedBy}.` : "This is not the current plan.", warnings];
}

function describeRun(shown, zone, isOlder) {
  const { view, before, now } = shown;
  const age = `${duration(Math.max(0, now - Date.parse(view.ran_at)))} ago`;
  const from = isOlder ? zone.dateAndTime(view.start) : zone.time(view.start);
  const until = before && shown.position < 0 ? ` Until then, run ${before.view.run} is in force.` : "";
  return `Run ${view.run}, made ${isOlder ? zone.dateAndTime(view.ran_at) : age}: ${describeSpan(view)} from ${from}.${until}`;
}

function contactAlerts(fault, status, zone) {
  const item = (headline, text) => ({ tone: "bad", rank: RANKS.lost, headline, text });
  if (!(fault instanceof NoAnswer)) return item("The plan cannot be shown", fault.message);
  const since = status ? `What you see is from ${zone.time(status.now)}, and there may be a newer plan. ` : "";
  return item("The daemon is not answering", `${since}This page keeps trying.`);
}

function* daemonAlerts({ freshness, shown: run, last_run, replan_failure, sources }, zone) {
  const item = (tone, rank, headline, text) => ({ tone, rank, headline, text });
  if (freshness === "none") yield item("warn", RANKS.stale, "No plan yet", "The first one appears here as soon as it is made.");
  if (freshness === "expired") yield item("bad", RANKS.unplanned, "The plan has expired", `It ended on ${zone.dateAndTime(run.end)}.`);
  if (freshness === "early") yield item("warn", RANKS.stale, "No plan covers the present", `The next starts on ${zone.dateAndTime(run.start)}.`);
  if (freshness === "stale" && !replan_failure) yield item("warn", RANKS.stale, "The plan is stale", `A newer one is overdue. This one lasts until ${zone.time(run.end)}.`);
  const last = replan_failure ?? last_run;
  if (last?.outcome === "failure") {
    const again = last.attempts > 1 ? `, and has failed ${last.attempts} times since ${zone.time(last.failing_since)}` : "";
    const cause = el("span", { className: "cause" }, last.message);
    const [headline, upshot] = replan_failure
      ? ["The replan failed", "The plan below does not allow for what has happened since it was made, such as a trip."]
      : ["The last run failed", "The plan before it still applies."];
    const rank = replan_failure ? RANKS.unplanned : RANKS.failed;
    yield item("bad", rank, headline, [`It ran at ${zone.time(last.ran_at)}${again}. `, run && upshot, cause]);
  }
  const failed = Object.keys(sources).filter((name) => !sources[name].ok);
  if (failed.length) yield item("warn", RANKS.note, "A forecast source failed", `The last run could not read ${someOf(failed, 4)}.`);
}
