// The first card and the banners: can the plan on the screen be trusted?

import { answer } from "answers.js";
import { byId, el, muted, update } from "dom.js";
import { count, duration } from "format.js";
import { banner, noteBanners } from "plan.js";
import { NoAnswer } from "requests.js";
import { HOUR_MS } from "time.js";

const VERDICTS = {
  none: ["warn", "No plan yet"],
  early: ["warn", "Not yet in effect"],
  fresh: ["good", "Fresh"],
  stale: ["warn", "Stale"],
  expired: ["bad", "Expired"],
};

/** `fault` is why the last refresh failed, and `notice` why a wanted plan is not on show. */
export function showFreshness({ status, zone, shown, isOlder, fault, notice }) {
  const [tone, verdict, ...details] = fault ? unknown(fault) : isOlder ? older(shown, zone) : inForce(status, zone);
  answer("freshness", tone, verdict, ...details);
  document.title = `${verdict} · windcommit`;
  if (status) {
    const clock = `${zone.dateAndTime(status.now)}${zone.name === "UTC" ? "" : ` (${zone.name})`}`;
    update(byId("clock"), fault && "Last answer: ", clock);
  }
  const back = el("a", { href: "#" }, "Back to the plan in force");
  update(
    byId("banners"),
    fault && faultBanner(fault, status, zone),
    notice && banner("warn", "No such plan.", `${notice}. `, back.cloneNode(true)),
    isOlder && banner("", "This is not the plan in force.", back),
    status?.last_run?.outcome === "failure" && failureBanner(status, zone),
    shown && noteBanners(shown.view),
  );
}

function inForce({ freshness, in_force: run, now }, zone) {
  if (!run) return [...VERDICTS.none, muted("The first one appears here as soon as it is made.")];
  const start = Date.parse(run.start);
  const end = start + run.figures.hours * HOUR_MS;
  const age = duration(Math.max(0, Date.parse(now) - Date.parse(run.ran_at)));
  const state = {
    early: `It starts on ${zone.dateAndTime(start)}.`,
    fresh: `${count(run.figures.hours, "hour")} from ${zone.time(start)}.`,
    stale: `No plan was made for this hour. This one lasts until ${zone.time(end)}.`,
    expired: `It ended on ${zone.dateAndTime(end)}. No plan covers this hour.`,
  }[freshness];
  return [...VERDICTS[freshness], el("p", {}, state), muted(`Run ${run.id}, made ${age} ago.`)];
}

function older({ view }, zone) {
  const hours = `${count(view.hours.length, "hour")} from ${zone.dateAndTime(view.start)}.`;
  return ["", `Run ${view.run}`, el("p", {}, hours), muted(`Made ${zone.dateAndTime(view.ran_at)}.`)];
}

function unknown(fault) {
  const verdict = fault instanceof NoAnswer ? "No answer" : "Cannot be shown";
  return ["bad", verdict, el("p", {}, "There may be a newer plan than any shown here.")];
}

function faultBanner(fault, status, zone) {
  if (!(fault instanceof NoAnswer)) return banner("bad lost", "The plan cannot be shown.", fault.message);
  const since = status ? `What you see is from ${zone.time(status.now)}. ` : "";
  return banner("bad lost", "The daemon is not answering.", `${since}This page keeps trying.`);
}

function failureBanner({ last_run: run, in_force }, zone) {
  const heading = `The last run, at ${zone.time(run.ran_at)}, failed.`;
  const cause = el("span", { className: "cause" }, run.message);
  return banner("bad", heading, in_force && "The plan before it stays in force.", cause);
}
