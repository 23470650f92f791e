// The log: searched, exported, or read from the shift's start as a handover.

import { entryTable } from "actions.js";
import { desk } from "desk.js";
import { button } from "dialog.js";
import { byId, el, muted, table, toned, update } from "dom.js";
import { download } from "download.js";
import { get } from "requests.js";
import { inLocalWords } from "warnings.js";

const HOUR_MS = 3_600_000;
const EVENTS_A_PAGE = 100;
const ROUTINE = ["signed_in", "signed_out", "what_if", "why", "cleared"];

const form = byId("log-form");
let [pages, listedFor] = [1, null];

function query() {
  const { q, hours } = form.elements;
  const since = hours.value && { since: new Date(desk.now - hours.value * HOUR_MS).toISOString() };
  return new URLSearchParams({ q: q.value.trim(), ...since });
}

export async function refreshLog() {
  const key = JSON.stringify([[...new FormData(form)], pages, desk.lastEvent, desk.current?.view.run]);
  if (!form.checkVisibility() || key === listedFor) return;
  const isHandover = form.elements.handover.checked;
  const events = [];
  let before = null;
  do {
    const reply = await get(`api/log?${query()}&limit=${EVENTS_A_PAGE}${before ? `&before=${before}` : ""}`);
    events.push(...reply.events);
    before = reply.next_before;
  } while (before && events.length < (isHandover ? 10 : 1) * pages * EVENTS_A_PAGE);
  const rows = isHandover ? events.filter(({ action }) => !ROUTINE.includes(action)).reverse() : events;
  const columns = [
    ["When", ({ time }) => desk.zone.dateAndTime(time), "muted"],
    ["Who", ({ user }) => el("strong", {}, user)],
    ["What", ({ text }) => inLocalWords({ text }, desk.zone).text],
    ["Why", ({ reason }) => reason],
    ["Run that followed", ({ run }) => run && el("a", { href: `#run=${run}` }, `Run ${run}`)],
  ];
  const listed = rows.length ? Object.assign(table(columns, rows), { className: "entries" }) : muted("Nothing is logged that matches.");
  update(byId("events"), isHandover && handover(), listed, before && button("Show earlier events", () => ask(pages + 1)));
  listedFor = key;
}

function handover() {
  const open = desk.warnings.filter(({ acknowledged }) => !acknowledged);
  return [
    el("h2", {}, "In force or ahead"),
    desk.entries.length ? entryTable(desk.entries) : muted("No outage, instruction or correction."),
    el("h2", {}, "Not acknowledged"),
    open.length ? el("div", {}, open.map(({ heading }) => el("p", {}, toned("warn", heading)))) : muted("No warning."),
    el("h2", {}, "What was done, in order"),
  ];
}

function ask(count) {
  pages = count;
  dispatchEvent(new Event("stored"));
}

form.oninput = () => ask(1);
form.onsubmit = (event) => event.preventDefault();
addEventListener("viewchange", () => form.checkVisibility() && ask(1));
byId("log-csv").onclick = () =>
  download(`api/log?${query()}&format=csv`, "log.csv").catch(() => byId("events").prepend(toned("bad", "The CSV was not saved.")));
