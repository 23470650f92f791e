// Can the plan on the screen be trusted? The daemon's alerts, and the line that names the run.

import { byId, el, toned, update } from "dom.js";
import { duration, someOf } from "format.js";
import { RANKS, banner, planAlerts, showAlerts } from "alerts.js";
import { describeSpan } from "plan.js";
import { NoAnswer } from "requests.js";

/** `fault` is why the last refresh failed, and `notice` why a wanted plan is not on show. */
export function showStanding({ status, zone, shown, isOlder, fault, notice }) {
  const alerts = [
    ...(fault ? [contactAlerts(fault, status, zone)] : []),
    ...(status ? daemonAlerts(status, zone) : []),
    ...(shown && !isOlder ? planAlerts(shown) : []),
  ];
  const back = () => el("a", { href: "#" }, "Back to the current plan");
  const worst = showAlerts(
    alerts,
    notice && banner("", "No such plan.", `${notice}. `, back()),
    isOlder && banner("", "This is not the current plan.", back()),
  );
  const calm = isOlder ? `Run ${shown.view.run}` : shown ? "Nothing is short" : "No plan shown";
  document.title = `${worst?.headline ?? calm} · windcommit`;
  if (status) update(byId("clock"), fault && "Last answer: ", el("span", { className: "wide-only" }, `${zone.date(status.now)}, `), zone.clock(status.now));
  update(byId("freshness"), shown && [!worst && !isOlder && toned("good", "✓ Nothing is short. "), describeRun(shown, status, zone, isOlder)]);
}

function describeRun(shown, status, zone, isOlder) {
  const { view, before } = shown;
  const age = `${duration(Math.max(0, Date.parse(status.now) - Date.parse(view.ran_at)))} ago`;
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

function* daemonAlerts({ freshness, shown: run, last_run: last, sources }, zone) {
  const item = (tone, rank, headline, text) => ({ tone, rank, headline, text });
  if (freshness === "none") yield item("warn", RANKS.stale, "No plan yet", "The first one appears here as soon as it is made.");
  if (freshness === "expired") yield item("bad", RANKS.unplanned, "The plan has expired", `It ended on ${zone.dateAndTime(run.end)}.`);
  if (freshness === "early") yield item("warn", RANKS.stale, "No plan covers the present", `The next starts on ${zone.dateAndTime(run.start)}.`);
  if (freshness === "stale") yield item("warn", RANKS.stale, "The plan is stale", `A newer one is overdue. This one lasts until ${zone.time(run.end)}.`);
  if (last?.outcome === "failure") {
    const again = last.attempts > 1 ? `, and has failed ${last.attempts} times since ${zone.time(last.failing_since)}` : "";
    const cause = el("span", { className: "cause" }, last.message);
    yield item("bad", RANKS.failed, "The last run failed", [`It ran at ${zone.time(last.ran_at)}${again}. `, run && "The plan before it still applies.", cause]);
  }
  const failed = Object.keys(sources).filter((name) => !sources[name].ok);
  if (failed.length) yield item("warn", RANKS.note, "A forecast source failed", `The last run could not read ${someOf(failed, 4)}.`);
}
