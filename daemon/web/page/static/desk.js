// Who is at the page, and what operators have entered and acknowledged. A saved file has none of it.

import { el } from "dom.js";

export const desk = { session: {}, zone: null, now: null, current: null, entries: [], targets: [], warnings: [], orders: [], lastEvent: null };

export const canAct = () => desk.session.role === "operator";

/** A button that only operators see. It holds its subject as text, so `update` can tell when it changes. */
export const actionButton = (text, action, subject, properties = {}) =>
  canAct() && el("button", { type: "button", name: action, value: JSON.stringify(subject), className: "small", ...properties }, text);

export const signed = ({ user, time }) => `${user}, ${desk.zone.time(time)}`;

/** Who has acknowledged these orders, or else a button to do so. Each is `{resource, at}`. */
export function orderReceipt(orders) {
  const receipt = ({ resource, at }) => desk.orders.find((each) => each.resource === resource && Date.parse(each.at) === Date.parse(at));
  const open = orders.filter((order) => !receipt(order)).map((order) => ({ code: "order", ...order }));
  if (open.length) return actionButton("Acknowledge", "acknowledge", open);
  return orders.length > 0 && el("span", { className: "receipt" }, `Acknowledged by ${signed(receipt(orders[0]))}`);
}
