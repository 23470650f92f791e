// "Due now". Each part turns the present step into lines; to show more, add one to PARTS.

import { bodyOf, el, muted, toned, update } from "dom.js";
import { mw, shorten } from "format.js";
import { callLine, callWords, clock, heading, noticed, orderLines } from "orders.js";
import { MINUTE_MS } from "time.js";
import { firstSteps } from "timeline.js";

const MOST_RESTRICTIONS = 2;
const LEAST_ORDER_MS = 15 * MINUTE_MS;
const PARTS = [balancing, withdrawals, calls, switches];

export function showDue(shown) {
  const [first] = firstSteps(shown);
  if (!first) {
    heading("due", "Due now", "");
    return update(bodyOf("due"), el("p", { className: "order" }, "Unknown"), muted("The plan has ended."));
  }
  heading("due", first.isNow ? "Due now" : "First step", first.plan.names.span(first.step, 1));
  const lines = PARTS.flatMap((part) => part(first, shown));
  const calm = el("p", { className: "order calm" }, "No start or stop. Follow the setpoints.");
  update(bodyOf("due"), lines.length ? lines : calm, underWay(first, shown), restrictions(first, shown));
}

function balancing({ plan: { view }, step }) {
  const line = ({ verb, object, power_mw }) =>
    el("p", { className: "order" }, toned("bad", `${verb} ${mw(power_mw[step])} ${object}`), view.caveat && el("span", { className: "many" }, ` (${view.caveat})`));
  return view.balancing.filter(({ power_mw }) => power_mw[step] > 0).map(line);
}

/** The orders of this and earlier plans that have fallen due, and have not had their time. */
const given = ({ isNow }, { given = [], now }) => given.filter(({ due, until }) => isNow && Date.parse(due) <= now && now < Date.parse(until));

function isStillWanted({ unit, action }, { plan, step }) {
  const own = plan.view.resources.find(({ kind, name }) => kind === "unit" && name === unit);
  return action !== "order" && (own?.power_mw[step] != null && !own.passing.includes(step)) === (action === "start");
}

function withdrawals(present, shown) {
  const orders = given(present, shown).filter((order) => Date.parse(order.withdrawn_at) <= shown.now && !isStillWanted(order, present));
  return Object.entries({ order: "call off the ordered start of", start: "do not start", stop: "do not stop" }).flatMap(([action, words]) => {
    const units = new Set(orders.filter((order) => order.action === action).map((order) => shorten(order.unit, 80)));
    return units.size ? [el("p", { className: "order" }, toned("warn", `Withdrawn: ${words} ${[...units].join(", ")}`))] : [];
  });
}

const instantOf = ({ plan, step, isNow }, { now }) => (isNow ? now : plan.names.instant(step));

/** An order is due from its time to the end of that step, and for a while at least. */
function isDue({ orderBy, late_min }, present, shown) {
  const instant = instantOf(present, shown);
  return !late_min && orderBy <= instant && (orderBy >= present.plan.names.instant(present.step) || instant < orderBy + LEAST_ORDER_MS);
}

function calls(present, shown) {
  const due = noticed(shown).filter((order) => isDue(order, present, shown) && order.online > instantOf(present, shown));
  return due.length ? [callLine(due)] : [];
}

/** The starts that have been ordered: one line each for the late, the starting and the waiting. */
function underWay(present, shown) {
  const instant = instantOf(present, shown);
  const all = noticed(shown).filter((order) => order.orderBy <= instant && instant < order.online && !isDue(order, present, shown));
  const stage = (order) => (order.late_min ? "late" : order.runsUp <= instant ? "starting" : "ordered");
  const lateWords = (order) => `${shorten(order.unit, 80)}, due ${clock(order, order.wasDue)}, now expected ${clock(order, order.online)}`;
  const stages = [["late", "bad", "! Late", lateWords], ["starting", "good", "◢ Starting", callWords], ["ordered", "", "○ Ordered", callWords]];
  return stages.flatMap(([name, tone, label, words]) => {
    const orders = all.filter((order) => stage(order) === name);
    return orders.length ? [el("p", { className: `under-way ${name} ${tone}` }, el("b", {}, label), " ", orders.map(words).join("; "))] : [];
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
