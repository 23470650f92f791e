// Who is at the page, and what operators have entered and acknowledged. A saved file has none of it.

import { byId, el, update } from "dom.js";
import { MINUTE_MS } from "time.js";
import { ordersAhead } from "timeline.js";

export const desk = { session: {}, zone: null, now: null, current: null, entries: [], targets: [], warnings: [], orders: [], ordered: [], lastEvent: null };

export const canAct = () => desk.session.role === "operator";

/** A button that only operators see. It holds its subject as text, so `update` can tell when it changes. */
export const actionButton = (text, action, subject, properties = {}) =>
  canAct() && el("button", { type: "button", name: action, value: JSON.stringify(subject), className: "small", ...properties }, text);

export const signed = ({ user, time }) => `${user}, ${desk.zone.time(time)}`;

/** Under "Due now": who has acknowledged the orders and withdrawals that have fallen due, or a button to do so. It notes the units that are `ordered`. */
export function showReceipt(shown) {
  const { given = [], now } = shown;
  const latest = ({ due, first_due, withdrawn_at }) => Date.parse(Date.parse(withdrawn_at) <= now ? withdrawn_at : (first_due ?? due));
  const switches = given.filter(({ until }) => now < Date.parse(until)).map((order) => [order.unit, latest(order)]);
  const calls = ordersAhead(shown).filter((order) => order.notice_min > 0).map(({ unit, plan, step, notice_min }) => [unit, plan.names.instant(step) - notice_min * MINUTE_MS]);
  desk.ordered = calls.filter(([, at]) => shown.position != null && at <= now).map(([unit]) => unit);
  const distinct = new Map([...switches, ...calls].map((each) => [JSON.stringify(each), each]));
  const due = [...distinct.values()].filter(([, at]) => shown.position != null && at <= now).sort(([, a], [, b]) => b - a);
  update(byId("receipt"), receiptOf(due.map(([resource, at]) => ({ resource, at: new Date(at - (at % 1000)).toJSON() })))); // The log keeps whole seconds.
}

function receiptOf(orders) {
  const receipt = ({ resource, at }) => desk.orders.find((each) => each.resource === resource && Date.parse(each.at) === Date.parse(at));
  const open = orders.filter((order) => !receipt(order)).map((order) => ({ code: "order", ...order }));
  if (open.length) return actionButton("Acknowledge", "acknowledge", open);
  return orders.length > 0 && el("span", { className: "muted" }, `Acknowledged by ${signed(receipt(orders[0]))}`);
}
