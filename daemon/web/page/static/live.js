// The page on the daemon's port. It follows the current plan, or shows the one that the address names.

import { refreshDesk, showSession } from "actions.js";
import { runAt, wantedRun } from "address.js";
import { desk } from "desk.js";
import { byId } from "dom.js";
import { download } from "download.js";
import { drawHistory, listRuns, listSources, loadHistory } from "history.js";
import { refreshLog } from "log.js";
import "outturn.js";
import { byName, drawPlan, movePresent, showPlan, switchView } from "plan.js";
import { Refusal, get, sentence } from "requests.js";
import { listVariants } from "solver.js";
import { showStanding } from "standing.js";
import { watchAppearance } from "theme.js";
import { DatedSteps, MINUTE_MS, Zone } from "time.js";

const REFRESH_MS = 3_000;

// `current` is the newest plan, and `shown` the one on the screen.
const state = {
  status: null, answeredAt: null, zone: null, current: null, shown: null, isPinned: false, replacedBy: null,
  fault: null, notice: null, history: null, historyPage: 0,
};
// What the plan and the history on the screen were drawn for, so that only a change redraws them.
const drawnFor = { plan: null, history: null };
let queue = Promise.resolve();

/** Refreshes run one after another, so that a slow reply never overwrites a newer one. */
function refresh() {
  queue = queue.then(async () => {
    try {
      showSession(await get("api/session"));
      state.status = await get("page/status");
      state.answeredAt = Date.now();
      state.zone = new Zone(state.status.timezone);
      Object.assign(desk, { zone: state.zone, now: present() });
      // The plan is shown even if what operators have entered cannot be.
      const deskFault = desk.session.has_users && (await refreshDesk(state.status).catch((error) => error));
      await refreshPlan();
      await refreshHistory();
      if (deskFault) throw deskFault;
      await refreshLog();
      state.fault = null;
    } catch (error) {
      if (error.status === 401 && desk.session.has_users) location.assign("sign-in");
      state.fault = error;
    }
    if (state.fault && state.status) followClock();
    showStanding(state);
  });
  return queue;
}

/** The daemon's time. While the daemon is silent, the browser's clock carries it on. */
const present = () => Date.parse(state.status.now) + Date.now() - state.answeredAt;
const presentMinute = () => Math.floor(present() / MINUTE_MS) * MINUTE_MS;

async function refreshPlan() {
  const { status, zone } = state;
  const key = JSON.stringify([location.hash, status.shown, status.before, status.currency, zone.name]);
  if (key !== drawnFor.plan) {
    Object.assign(state, await loadPlans());
    desk.current = state.current;
    byId("download").hidden = !state.shown;
    showPlan(state.shown);
    drawnFor.plan = key;
  }
  followClock();
  const isLive = !state.shown || state.shown.position != null;
  if (state.shown) listVariants(state.shown, isLive ? status.wins : null);
  listSources(isLive ? status.sources : {}, present());
}

function followClock() {
  const { current, shown, status } = state;
  for (const plan of new Set([current, shown])) {
    if (plan?.position == null) continue;
    Object.assign(plan, { now: present(), readings: byName([...plan.view.readings, ...status.readings]) });
    if (plan === shown) movePresent(plan, presentMinute());
    else for (const each of [plan, plan.before]) if (each) each.position = each.names.position(presentMinute());
  }
}

async function loadPlans() {
  const { status, zone } = state;
  const given = await get("page/orders");
  const load = async (id) => {
    const view = await get(`page/plans/${id}`);
    const names = new DatedSteps(view.start, view.step_min, zone);
    const isLive = [status.shown?.id, status.before?.id].includes(id);
    const time = isLive ? { position: names.position(presentMinute()), now: present() } : { position: null, now: Date.parse(view.ran_at) };
    return { view, names, given, readings: byName(view.readings), ...time };
  };
  const current = status.shown && { ...(await load(status.shown.id)), before: status.before && (await load(status.before.id)) };
  const following = { current, shown: current, isPinned: false, replacedBy: null, notice: null };
  try {
    const id = await wantedRun(zone);
    if (id == null || id === status.shown?.id) return { ...following, isPinned: id != null };
    const shown = await load(id);
    const { replaced, start } = await get(`api/runs/${id}`);
    return { ...following, shown, isPinned: true, replacedBy: replaced ? await runAt(start).catch(() => null) : null };
  } catch (error) {
    if (!(error instanceof Refusal && [404, 422].includes(error.status))) throw error;
    return { ...following, shown: null, notice: ["No such plan.", sentence(error.message)] };
  }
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
byId("download").onclick = async () => {
  const failure = (error) => ["The CSV was not saved.", error instanceof Refusal ? error.message : "The daemon did not answer."];
  state.notice = await download(`api/runs/${state.shown.view.run}/plan?format=csv`).then(() => null, failure);
  showStanding(state);
};
byId("find-plan").onsubmit = (event) => {
  event.preventDefault();
  location.hash = `at=${event.target.elements.at.value}`;
};
addEventListener("stored", refresh);
addEventListener("hashchange", async () => {
  if (!byId("log-form").closest("[hidden]")) switchView("plan");
  await refresh();
  scrollTo(0, 0);
});
// Browsers slow the timers of a hidden tab, so it may be behind when the reader returns.
document.addEventListener("visibilitychange", () => document.hidden || refresh());
keepRefreshing();
