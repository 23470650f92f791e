// What each resource should give in this step and the next, beside what was last measured.

import { actionButton, canAct } from "desk.js";
import { bodyOf, byId, el, muted, pager, swatch, table, toned, update } from "dom.js";
import { duration, fixed, mwh, shorten, someOf } from "format.js";
import { matching, noMatch, soughtIn } from "search.js";
import { firstSteps } from "timeline.js";

const ROWS_A_PAGE = 14;
const MOST_ON_ONE_PAGE = 20;

let page = 0;

export function showSetpoints(shown) {
  const steps = firstSteps(shown);
  byId("setpoints").hidden = !steps.length;
  if (!steps.length) return;
  const all = rowsOf(steps, shown.readings);
  const search = byId("setpoint-search");
  search.hidden = all.length <= MOST_ON_ONE_PAGE;
  const sought = search.hidden ? "" : soughtIn(search);
  const isIdle = (row) => row.cells.every(({ power }) => power == null) && !row.isSwitching && !(row.reading?.power_mw > 0);
  const rows = sought ? matching(all, sought) : all.filter((row) => !isIdle(row));
  const size = rows.length > MOST_ON_ONE_PAGE ? ROWS_A_PAGE : MOST_ON_ONE_PAGE;
  const isPaged = rows.length > size && !sought;
  if (isPaged) rows.sort((a, b) => b.isOffPlan - a.isOffPlan || change(b) - change(a) || output(b) - output(a));
  page = Math.max(0, Math.min(page, Math.ceil(rows.length / size) - 1));
  const turnTo = (to) => {
    page = to;
    // The chart beside the card takes its height from it, and must not move.
    byId("setpoints").style.minHeight = page || search.value ? `${byId("setpoints").getBoundingClientRect().height}px` : "";
    showSetpoints(shown);
  };
  search.oninput = () => turnTo(0);
  const idle = sought ? [] : all.filter(isIdle);
  const someButtons = (rows) => [rows.slice(0, MOST_ON_ONE_PAGE).map(nameOf), rows.length > MOST_ON_ONE_PAGE && ` and ${rows.length - MOST_ON_ONE_PAGE} more`];
  const listed = (label, rows) => rows.length > 0 && muted(`${label}: `, canAct() ? someButtons(rows) : someOf(rows.map((row) => row.name), 12));
  update(
    bodyOf("setpoints"),
    sought && !rows.length ? noMatch(sought) : table(columnsOf(steps, all, shown), rows.slice(page * size, (page + 1) * size)),
    pager(page, size, rows.length, turnTo),
    isPaged && muted("The largest changes come first."),
    listed("Off", idle.filter((row) => !row.cells[0].isOut)),
    listed("Out of service", idle.filter((row) => row.cells[0].isOut)),
  );
}

/** For an operator, a name opens all that can be done to its resource. */
const nameOf = ({ kind, name }) => actionButton(shorten(name, 60), "resource", { kind, name }, { className: "small resource" }) || shorten(name, 60);
const output = ({ cells: [now] }) => (now.power == null ? -1 : Math.abs(now.power));
const change = ({ cells: [now, next = now] }) => Math.abs((next.power ?? 0) - (now.power ?? 0));

/** The two steps may belong to two plans, whose resources differ. */
function rowsOf(steps, readings) {
  const rows = new Map();
  steps.forEach(({ plan: { view }, step }, column) => {
    const switching = new Set(view.orders.filter((order) => order.step === step).map((order) => order.unit));
    for (const { kind, name, colour, power_mw, out } of view.resources) {
      const key = `${kind} ${name}`;
      const reading = readings.get(name);
      if (!rows.has(key)) rows.set(key, { kind, name, colour, reading, cells: steps.map(() => ({})), isSwitching: false });
      const row = rows.get(key);
      row.cells[column] = { power: power_mw[step], isOut: out.includes(step) };
      row.isSwitching ||= switching.has(name);
      row.isOffPlan = Boolean(reading?.is_off_plan);
    }
  });
  return [...rows.values()];
}

function columnsOf(steps, rows, { view, now }) {
  const setpoint = ({ power, isOut }) =>
    isOut && !power ? toned("bad", "out") : power == null ? el("span", { className: "muted" }, "off") : fixed(power, view.digits);
  const planned = steps.map(({ plan, step, isNow }, column) => [
    isNow ? "Now" : plan.names.brief(step),
    (row) => setpoint(row.cells[column]),
    column ? "number" : "number strong",
  ]);
  const measured = ({ reading, isOffPlan }) => {
    if (!reading) return "–";
    const power = reading.power_mw == null ? "–" : fixed(reading.power_mw, view.digits);
    return isOffPlan ? toned("warn", `! ${power}`) : power;
  };
  const age = ({ reading }) => (reading ? duration(Math.max(0, now - Date.parse(reading.time))).replace("under a minute", "<1 min") : "");
  const name = ({ kind, name, colour, reading }) => [
    swatch(colour), " ", nameOf({ kind, name }),
    reading?.energy_mwh != null && el("span", { className: "muted" }, ` ${mwh(reading.energy_mwh)}`),
  ];
  const readings = rows.some((row) => row.reading) ? [["Measured", measured, "number"], ["Age", age, "number muted"]] : [];
  return [["", name], ...planned, ...readings];
}
