// "Due now". Each part turns the present step into lines; to show more, add one to PARTS.

import { bodyOf, el, muted, toned, update } from "dom.js";
import { mw, shorten } from "format.js";
import { heading, orderLines } from "orders.js";
import { firstSteps } from "timeline.js";

const MOST_RESTRICTIONS = 2;
const PARTS = [balancing, withdrawals, switches];

export function showDue(shown) {
  const [first] = firstSteps(shown);
  if (!first) {
    heading("due", "Due now", "");
    return update(bodyOf("due"), el("p", { className: "order" }, "Unknown"), muted("The plan has ended."));
  }
  heading("due", first.isNow ? "Due now" : "First step", first.plan.names.span(first.step, 1));
  const lines = PARTS.flatMap((part) => part(first, shown));
  const calm = el("p", { className: "order calm" }, "No start or stop. Follow the setpoints.");
  update(bodyOf("due"), lines.length ? lines : calm, restrictions(first, shown));
}

function balancing({ plan: { view }, step }) {
  const line = ({ verb, object, power_mw }) =>
    el("p", { className: "order" }, toned("bad", `${verb} ${mw(power_mw[step])} ${object}`), view.caveat && el("span", { className: "many" }, ` (${view.caveat})`));
  return view.balancing.filter(({ power_mw }) => power_mw[step] > 0).map(line);
}

/** The orders of this and earlier plans that have fallen due, and have not had their time. */
const given = ({ isNow }, { given = [], now }) => given.filter(({ due, until }) => isNow && Date.parse(due) <= now && now < Date.parse(until));

function isStillWanted({ unit, action }, { plan, step }) {
  const power = plan.view.resources.find(({ kind, name }) => kind === "unit" && name === unit)?.power_mw[step];
  return (power != null) === (action === "start");
}

function withdrawals(present, shown) {
  const orders = given(present, shown).filter((order) => Date.parse(order.withdrawn_at) <= shown.now && !isStillWanted(order, present));
  return Object.entries({ start: "do not start", stop: "do not stop" }).flatMap(([action, words]) => {
    const units = new Set(orders.filter((order) => order.action === action).map((order) => shorten(order.unit, 80)));
    return units.size ? [el("p", { className: "order" }, toned("warn", `Withdrawn: ${words} ${[...units].join(", ")}`))] : [];
  });
}

/** This step's orders get a tick when telemetry shows them done, and earlier ones then go. */
function switches(present, shown) {
  const { plan, step, isNow } = present;
  const isDone = ({ unit, action, due }) => {
    const reading = shown.readings.get(unit);
    const since = due ? Date.parse(due) : plan.names.instant(step);
    return isNow && reading && Date.parse(reading.time) >= since && reading.on === (action === "start");
  };
  const earlier = given(present, shown).filter((order) => isStillWanted(order, present) && !isDone(order));
  const own = plan.view.orders.filter((order) => order.step === step);
  return orderLines([...new Map([...earlier, ...own].map((order) => [order.unit, order])).values()], isDone);
}

/** The outages and instructions that hold, the newest first. One may have ended in mid-step. */
function restrictions({ plan: { view }, step: at, isNow }, { now }) {
  const entries = view.logs.find((log) => log.id === "restrictions")?.entries ?? [];
  const holding = entries.filter(({ step, steps, until }) => step <= at && at < step + steps && !(isNow && Date.parse(until) <= now)).reverse();
  const others = holding.splice(MOST_RESTRICTIONS).length;
  return [...holding.map(({ text }) => muted(shorten(text, 140))), others > 0 && muted(`And ${others} more, listed below.`)];
}
