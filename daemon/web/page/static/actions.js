// What an operator can do. Each button that `actionButton` makes names one of ACTIONS.

import { bodyOf, byId, el, muted, table, toned, update } from "dom.js";
import { actionButton, canAct, desk, signed } from "desk.js";
import { REASON, button, openDialog, openForm, stored, timeField } from "dialog.js";
import { mw, number } from "format.js";
import { askWhatIf, askWhy, resourceField } from "questions.js";
import { Refusal, get, send, sentence } from "requests.js";

const KINDS = ["outage", "instruction", "correction"];
const REPLANNING = "The plan is being made again.";
const ACTIONS = { resource, change, end, callOff, acknowledge, replan, correct, outage, whatIf: askWhatIf };

const period = ({ start, end } = {}) => [timeField("start", "From", "empty is now", start), timeField("end", "Until", "empty is further notice", end)];
const available = (value = 0) => ({ name: "available_mw", label: "MW still available", hint: "0 is wholly out", type: "number", value, required: true });
const changeThat = (current) => current.id != null && button("Change that entry", () => change(current));

function enter(kind, title, fields, given, options = {}) {
  const request = (values) => ["POST", `api/${kind}s`, { ...given, ...values }];
  openForm({ title, fields: [...fields, REASON], submit: "Enter", request, check: "first", done: `Entered. ${REPLANNING}`, onClash: changeThat, ...options });
}

/** All that can be done to one resource. */
function resource({ name: unit, kind }) {
  const trip = { about: `${unit} is out from now, until you say that it is back.`, submit: "Confirm the trip", check: "beside" };
  const hold = (status) => () => enter("instruction", `Hold ${unit} ${status}`, period(), { unit, status });
  const own = desk.entries.filter((entry) => (entry.unit ?? entry.target) === unit);
  const choices = [
    button("Tripped", () => enter("outage", `${unit} has tripped`, [], { unit }, trip), "danger"),
    button("Outage or derate", () => outage(unit)),
    desk.ordered.includes(unit) && [
      button("Start is late", () => order(unit, `The start of ${unit} is late`, { ...timeField("online_at", "On line at"), required: true })),
      button("Call off the start", () => order(unit, `Call off the start of ${unit}`)),
    ],
    kind === "unit" && [button("Hold on", hold("on")), button("Hold off", hold("off")), button("Why on or off?", () => askWhy(unit))],
    desk.targets.some(({ name }) => name === unit) && button(kind === "storage" ? "Correct the level" : "Correct the forecast", () => correct(unit)),
    button("What if?", () => askWhatIf(unit)),
  ];
  openDialog(unit, el("div", { className: "choices" }, choices), own.length > 0 && entryTable(own));
}

function outage(unit) {
  const which = unit ? [] : [{ ...resourceField(), required: true }];
  enter("outage", `Outage or derate${unit ? ` of ${unit}` : ""}`, [...which, available(), ...period()], { unit });
}

function order(unit, title, ...fields) {
  const request = (values) => ["POST", "api/orders", { unit, ...values }];
  openForm({ title, fields: [...fields, REASON], submit: "Enter", request, check: "first", done: `Entered. ${REPLANNING}` });
}

function correct(target) {
  const ways = [["value", "Replace it by"], ["shift", "Add to it"], ["scale", "Multiply it by"]];
  const options = desk.targets.map(({ name, kind }) => [name, name === kind ? name : `${name} (${kind === "level" ? "level, MWh" : kind})`]);
  const fields = [
    { name: "target", label: "Forecast, price or level", options, value: target ?? options[0]?.[0] },
    { name: "way", label: "Correction", options: ways },
    { name: "amount", label: "Amount", hint: "MW, MWh, a price or a factor", type: "number", required: true },
    period()[0],
    timeField("end", "Until"),
  ];
  const request = ({ way, amount, ...rest }) => ["POST", "api/corrections", { ...rest, [way]: amount }];
  enter("correction", "Correct a forecast, price or level", fields, {}, { request, aliases: Object.fromEntries(ways.map(([way]) => [way, "amount"])) });
}

/** A request about an entry names the version that the operator saw, so it never undoes another's change unseen. */
function amend(entry, verb, fields, method, body, again) {
  const onClash = (current) => [muted(`It now reads: ${describe(current)}, ${when(current)}.`), !current.called_off && button("Go on from that", () => again(current))];
  openForm({
    title: `${verb}: ${describe(entry)}`, about: when(entry), fields: [...fields, REASON], submit: verb, check: "first", done: `Stored. ${REPLANNING}`,
    request: (values) => [method, `api/${entry.kind}s/${entry.id}`, { version: entry.version, ...body(values) }],
    onClash: (current) => el("div", {}, onClash(current)),
  });
}

function change(entry) {
  const amounts = ["value", "shift", "scale"].filter((name) => entry[name] != null).map((name) => ({ name, label: "Amount", type: "number", value: entry[name], required: true }));
  const fields = [...(entry.kind === "outage" ? [available(entry.available_mw)] : amounts), ...period(entry)];
  const isChanged = ([name, value]) => value !== (fields.find((field) => field.name === name)?.value ?? "");
  amend(entry, "Change", fields, "PATCH", (values) => Object.fromEntries(Object.entries(values).filter(isChanged)), change);
}

function end(entry) {
  amend(entry, "End now", [], "PATCH", ({ reason }) => ({ end: "now", ...(reason && { reason }) }), end);
}

function callOff(entry) {
  amend(entry, "Call off", [], "DELETE", (values) => values, callOff);
}

function replan() {
  const about = "Plan again from the step under way, with the newest forecasts and files.";
  openForm({ title: "Replan now", about, fields: [REASON], submit: "Replan", request: (values) => ["POST", "api/replan", values], done: REPLANNING });
}

async function acknowledge(subjects) {
  try {
    for (const subject of subjects) await send("POST", "api/acknowledgements", subject);
    stored("Acknowledged.");
  } catch (error) {
    openDialog("Not acknowledged", toned("bad", error instanceof Refusal ? sentence(error.message) : "The daemon did not answer."));
  }
}

export function describe({ kind, unit, target, available_mw, status, value, shift, scale }) {
  if (kind === "outage") return available_mw ? `${unit} limited to ${mw(available_mw)}` : `${unit} out`;
  if (kind === "instruction") return `${unit} held ${status}`;
  const by = value != null ? `set to ${number(value, 3)}` : shift != null ? `${shift < 0 ? "less" : "plus"} ${number(Math.abs(shift), 3)}` : `times ${number(scale, 3)}`;
  return `${target} ${by}`;
}

function when({ start, end }) {
  const brief = (instant) => `${desk.zone.date(instant).slice(0, -5)} ${desk.zone.clock(instant)}`;
  return `${brief(start)} until ${end ? brief(end) : "further notice"}`;
}

export function entryTable(entries) {
  const buttons = (entry) => {
    const each = (text, action) => actionButton(text, action, entry, { ariaLabel: `${text}: ${describe(entry)}` });
    return entry.id != null && [each("Change", "change"), Date.parse(entry.start) <= desk.now && each("End now", "end"), each("Call off", "callOff")];
  };
  const columns = [
    ["What", (entry) => [el("strong", {}, describe(entry)), entry.reason && `: ${entry.reason}`]],
    ["When", when],
    ["Entered by", (entry) => (entry.user ? signed(entry) : `Row ${entry.row} of the file`), "muted"],
    ["", (entry) => el("div", { className: "controls" }, buttons(entry))],
  ];
  return Object.assign(table(columns, entries), { className: "entries" });
}

let listedFor = null;
let problems = [];

/** The lists are read from the site's files, so they are fetched only after an event or a run. */
export async function refreshDesk({ last_run }) {
  const { last_event, warnings, orders } = await get("api/acknowledgements");
  Object.assign(desk, { lastEvent: last_event, warnings, orders });
  const key = JSON.stringify([last_event, last_run]);
  if (key !== listedFor) {
    const lists = await Promise.all(KINDS.map((kind) => get(`api/${kind}s`)));
    Object.assign(desk, { entries: lists.flatMap((list, index) => list[`${KINDS[index]}s`]), targets: lists[2].targets });
    [listedFor, problems] = [key, [...new Set(lists.flatMap((list) => list.problems ?? []))]];
  }
  desk.entries = desk.entries.filter((entry) => !entry.called_off && !(Date.parse(entry.end) <= desk.now));
  byId("entries").classList.toggle("empty", !desk.entries.length && !problems.length);
  update(bodyOf("entries"), problems.map((problem) => el("p", {}, toned("bad", problem))), desk.entries.length > 0 && entryTable(desk.entries));
}

export function showSession(session) {
  desk.session = session;
  byId("log-tab").hidden = byId("user").hidden = !session.has_users;
  const signOut = () => send("DELETE", "api/session").then(() => location.assign("sign-in"));
  const leave = session.user ? session.can_sign_out && button("Sign out", signOut, "small") : el("a", { href: "sign-in" }, "Sign in");
  update(byId("user"), session.user && el("span", { className: "muted" }, canAct() ? session.user : `${session.user} (viewer)`), leave);
  const tools = [["Replan now", "replan"], ["What if?", "whatIf"], ["Correct", "correct"], ["Outage", "outage"]];
  update(byId("tools"), tools.map(([text, action]) => actionButton(text, action, null)));
}

let opener = null;
document.addEventListener("click", ({ target }) => {
  const clicked = target.closest("button[name]");
  if (!clicked) return;
  if (!byId("dialog").open) opener = clicked;
  ACTIONS[clicked.name](JSON.parse(clicked.value));
});
// The button that opened the dialog may have been drawn anew meanwhile.
byId("dialog").addEventListener("close", () => {
  if (opener && !opener.isConnected) [...document.getElementsByName(opener.name)].find(({ value }) => value === opener.value)?.focus();
});
