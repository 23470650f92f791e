// Orders in words, what comes next, and the list of all starts and stops.

import { bodyOf, byId, el, muted, update } from "dom.js";
import { duration, mw, shorten } from "format.js";
import { pagedTable } from "search.js";
import { MINUTE_MS } from "time.js";
import { firstSteps, ordersAhead } from "timeline.js";

const VERBS = { start: "▲\u00a0Start", stop: "▼\u00a0Stop", out: "✕\u00a0Out of service:" };
const MOST_WITH_OUTPUT = 8;

const at = ({ plan, step }) => (order) => order.plan === plan && order.step === step;
export const heading = (id, title, note) => update(byId(id).firstElementChild, title, el("span", { className: "muted" }, ` ${note}`));

/** The starts that need notice, each with the instants of its order, its run-up and its being on line. */
export const noticed = (shown) =>
  ordersAhead(shown).filter((order) => order.notice_min > 0).map((order) => {
    const before = (minutes) => order.plan.names.instant(order.step) - minutes * MINUTE_MS;
    return { ...order, orderBy: before(order.notice_min), runsUp: before(order.run_up_min), wasDue: before(order.late_min), online: before(0) };
  });

export const clock = ({ plan: { names } }, instant) => names.zone.parts(instant).clock;
export const callWords = (order) => `${shorten(order.unit, 80)} for\u00a0${clock(order, order.online)}`;

/** The next orders to give, unless they come after the next start or stop. */
function nextCalls(shown, first, until) {
  const now = first.plan.names.instant(first.isNow ? first.plan.position : first.step);
  const ahead = noticed(shown).filter(({ orderBy }) => now < orderBy && orderBy <= until);
  const soonest = Math.min(...ahead.map(({ orderBy }) => orderBy));
  return ahead.filter(({ orderBy }) => orderBy === soonest);
}

export const callLine = (orders) => orders.length > 0 && el("p", { className: "order" }, `► Order ${orders.map(callWords).join(", ")}`);

export function showNext(shown) {
  const [first] = firstSteps(shown);
  byId("next").hidden = !first;
  const orders = first ? ordersAhead(shown).filter((order) => !at(first)(order)) : [];
  if (!orders.length) {
    heading("next", "Next", "");
    return update(bodyOf("next"), muted("No later start or stop in this plan."));
  }
  const calls = nextCalls(shown, first, orders[0].plan.names.instant(orders[0].step));
  const { plan } = orders[0];
  const step = calls.length ? plan.names.position(calls[0].orderBy) : orders[0].step;
  const wait = plan.position == null ? "" : `, in ${duration((step - plan.position) * plan.view.step_min * MINUTE_MS + 1)}`;
  heading("next", "Next", plan.names.name(step) + wait);
  update(bodyOf("next"), callLine(calls), orderLines(orders.filter(at({ plan, step }))));
}

/** One line for each verb, which names every unit. */
export function orderLines(orders, isDone = () => false) {
  return Object.entries(VERBS).flatMap(([action, verb]) => {
    const units = orders.filter((order) => order.action === action);
    const isLong = units.length > MOST_WITH_OUTPUT;
    if (isLong) units.sort((a, b) => a.unit.localeCompare(b.unit, "en", { numeric: true }));
    const output = (power) => (power > 0 && !isLong ? `\u00a0at\u00a0${mw(power)}` : "");
    const name = (order) => shorten(order.unit, 80) + output(order.power_mw) + (action !== "out" && isDone(order) ? "\u00a0✓" : "");
    const names = el("span", { className: isLong ? "many" : "" }, units.map(name).join(", "));
    return units.length ? [el("p", { className: "order" }, `${verb} `, isLong && `${units.length} units `, names)] : [];
  });
}

export function listOrders(shown) {
  const action = (order) => (order.action === "start" ? `▲ Start, ${mw(order.power_mw)}` : order.action === "out" ? "✕ Outage" : "▼ Stop");
  const columns = [
    ["When", ({ plan, step }) => plan.names.name(step), "words"],
    ["Unit", (order) => order.unit, "name"],
    ["What", action, "tight"],
  ];
  const rows = ordersAhead(shown);
  byId("switches").hidden = !rows.length;
  const isTall = shown.view.resources.filter(({ kind }) => kind === "unit").length > 20; // As the chart beside it is.
  bodyOf("switches").replaceChildren(pagedTable(columns, rows, isTall ? 16 : 8, (order) => [order.unit]));
}
