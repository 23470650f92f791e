// The page on the daemon's port. It follows the plan in force, or shows the one that the address
// names: "#run=12", or "#at=2026-03-01T14:00" in local time.

import { byId } from "dom.js";
import { showFreshness } from "freshness.js";
import { drawHistory, listRuns, loadHistory } from "history.js";
import { drawPlan, movePresent, showPlan } from "plan.js";
import { Refusal, get } from "requests.js";
import { listSources, listVariants } from "tables.js";
import { watchAppearance } from "theme.js";
import { DatedHours, Zone } from "time.js";

const REFRESH_MS = 3_000;

const state = {
  status: null, zone: null, shown: null, isOlder: false, fault: null, notice: null,
  history: null, historyPage: 0,
};
// What the plan and the history on the screen were drawn for, so that only news redraws them.
const drawnFor = { plan: null, history: null };
let queue = Promise.resolve();

/** Refreshes run one after another, so that a slow reply never overwrites a newer one. */
function refresh() {
  queue = queue.then(async () => {
    try {
      state.status = await get("page/status");
      state.zone = new Zone(state.status.timezone);
      await refreshPlan();
      await refreshHistory();
      state.fault = null;
    } catch (error) {
      state.fault = error;
    }
    showFreshness(state);
  });
  return queue;
}

async function refreshPlan() {
  const { status, zone } = state;
  const key = JSON.stringify([location.hash, status.in_force, zone.name]);
  if (key !== drawnFor.plan) {
    const view = await loadWantedView();
    state.isOlder = Boolean(view) && view.run !== status.in_force?.id;
    state.shown = view && { view, names: new DatedHours(view.start, zone), position: null };
    if (view) state.shown.position = present();
    showPlan(state.shown);
    Object.assign(byId("download"), { hidden: !view, href: `api/runs/${view?.run}/plan?format=csv` });
    drawnFor.plan = key;
  } else if (state.shown && present() !== state.shown.position) {
    movePresent(state.shown, present());
  }
  if (!state.shown) return;
  listSources(state.isOlder ? {} : status.sources, Date.parse(status.now));
  listVariants(state.shown, status.wins);
}

/** Hours into the plan in force, to the minute. An older plan has no present. */
function present() {
  const minute = Math.floor(Date.parse(state.status.now) / 60_000) * 60_000;
  return state.isOlder ? null : state.shown.names.position(minute);
}

async function loadWantedView() {
  state.notice = null;
  try {
    const id = await wantedRun();
    return id ? await get(`page/plans/${id}`) : null;
  } catch (error) {
    if (!(error instanceof Refusal && [404, 422].includes(error.status))) throw error;
    state.notice = error.message[0].toUpperCase() + error.message.slice(1);
    return null;
  }
}

async function wantedRun() {
  const [, id] = location.hash.match(/^#run=(\d+)$/) ?? [];
  const [, local] = location.hash.match(/^#at=(\d{4}-\d\d-\d\dT\d\d:\d\d)$/) ?? [];
  if (!Date.parse(`${local}Z`)) return id ?? state.status.in_force?.id;
  return (await get(`api/plan?at=${new Date(state.zone.instantOf(local)).toISOString()}`)).run;
}

async function refreshHistory() {
  const key = JSON.stringify([drawnFor.plan, state.status.last_run, state.historyPage]);
  if (key === drawnFor.history) return;
  state.history = await loadHistory(state.historyPage);
  listRuns(state.history, state.zone, state.shown?.view.run, (page) => {
    state.historyPage = page;
    refresh();
  });
  drawHistory(state.history, state.zone, state.shown?.view.run);
  drawnFor.history = key;
}

async function keepRefreshing() {
  await refresh();
  setTimeout(keepRefreshing, REFRESH_MS);
}

watchAppearance(() => {
  if (state.shown) drawPlan(state.shown);
  if (state.history) drawHistory(state.history, state.zone, state.shown?.view.run);
});
byId("find-plan").onsubmit = (event) => {
  event.preventDefault();
  location.hash = `at=${event.target.elements.at.value}`;
};
addEventListener("hashchange", () => refresh().then(() => scrollTo(0, 0)));
// Browsers slow the timers of a hidden tab, so it may be behind when the reader returns.
document.addEventListener("visibilitychange", () => document.hidden || refresh());
keepRefreshing();
