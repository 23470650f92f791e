// The page on the daemon's port. It follows the current plan, or shows the one that the address
// names: "#run=12", or "#at=2026-03-01T14:00" in local time.

import { byId } from "dom.js";
import { drawHistory, listRuns, listSources, loadHistory } from "history.js";
import { byName, drawPlan, movePresent, showPlan } from "plan.js";
import { Refusal, get } from "requests.js";
import { listVariants } from "solver.js";
import { showStanding } from "standing.js";
import { watchAppearance } from "theme.js";
import { DatedSteps, MINUTE_MS, Zone } from "time.js";

const REFRESH_MS = 3_000;

const state = {
  status: null, zone: null, shown: null, isOlder: false, fault: null, notice: null,
  history: null, historyPage: 0,
};
// What the plan and the history on the screen were drawn for, so that only a change redraws them.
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
    showStanding(state);
  });
  return queue;
}

async function refreshPlan() {
  const { status, zone } = state;
  const minute = Math.floor(Date.parse(status.now) / MINUTE_MS) * MINUTE_MS;
  const key = JSON.stringify([location.hash, status.shown, status.before, status.currency, zone.name]);
  const isAlerts = key !== drawnFor.plan;
  if (isAlerts) {
    const view = await loadWantedView();
    const isOlder = Boolean(view) && view.run !== status.shown?.id;
    const before = view && !isOlder && status.before ? await get(`page/plans/${status.before.id}`) : null;
    const placed = (view) => {
      const names = new DatedSteps(view.start, view.step_min, zone);
      return { view, names, position: isOlder ? null : names.position(minute) };
    };
    Object.assign(state, { isOlder, shown: view && { ...placed(view), before: before && placed(before) } });
    Object.assign(byId("download"), { hidden: !view, href: `api/runs/${view?.run}/plan?format=csv` });
  }
  const { shown, isOlder } = state;
  if (shown) {
    shown.readings = byName([...shown.view.readings, ...(isOlder ? [] : status.readings)]);
    shown.now = Date.parse(isOlder ? shown.view.ran_at : status.now);
    listVariants(shown, isOlder ? null : status.wins);
  }
  if (isAlerts) showPlan(shown);
  else if (shown && !isOlder) movePresent(shown, minute);
  drawnFor.plan = key;
  listSources(isOlder ? {} : status.sources, Date.parse(status.now));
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
  if (!Date.parse(`${local}Z`)) return id ?? state.status.shown?.id;
  return (await get(`api/plan?at=${new Date(state.zone.instantOf(local)).toISOString()}`)).run;
}

async function refreshHistory() {
  const key = JSON.stringify([drawnFor.plan, state.status.last_run, state.historyPage]);
  if (key === drawnFor.history) return;
  state.history = await loadHistory(state.historyPage);
  listRuns(state.history, state, state.shown?.view.run, (page) => {
    state.historyPage = page;
    refresh();
  });
  drawHistory(state.history, state, state.shown?.view.run);
  drawnFor.history = key;
}

async function keepRefreshing() {
  await refresh();
  setTimeout(keepRefreshing, REFRESH_MS);
}

watchAppearance(() => {
  if (state.shown) drawPlan(state.shown);
  if (state.history) drawHistory(state.history, state, state.shown?.view.run);
});
byId("find-plan").onsubmit = (event) => {
  event.preventDefault();
  location.hash = `at=${event.target.elements.at.value}`;
};
addEventListener("hashchange", () => refresh().then(() => scrollTo(0, 0)));
// Browsers slow the timers of a hidden tab, so it may be behind when the reader returns.
document.addEventListener("visibilitychange", () => document.hidden || refresh());
keepRefreshing();
