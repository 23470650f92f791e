// Showing one plan. `shown` is `{view, names, position, before, readings, given, now}`: the plan's data,
// the names of its steps, how many steps into it the present lies (null for a file or an older
// plan), the plan that applies until it starts, the readings by name, the orders that recent
// plans have given, and the present time.

import { chartCard, logCard, showCards, showFigures, tableCard } from "cards.js";
import { drawChart, nowMarker } from "chart.js";
import { drawCommitment } from "commitment.js";
import { curveCards, drawCurves } from "curves.js";
import { showReceipt } from "desk.js";
import { bodyOf, byId, muted, update } from "dom.js";
import { showDue } from "due.js";
import { count } from "format.js";
import { drawGrid } from "grid.js";
import { withLeadIn } from "lead-in.js";
import { listOrders, showNext } from "orders.js";
import { showSetpoints } from "setpoints.js";
import { MINUTE_MS } from "time.js";
import { zoomTo } from "zoom.js";

const NEAR_MS = 6 * 60 * MINUTE_MS;

let openView = "plan";

export const byName = (readings) => new Map(readings.map((reading) => [reading.name, reading]));

export function describeSpan({ steps, step_min }) {
  const hours = (steps * step_min) / 60;
  const span = Number.isInteger(hours) ? count(hours, "hour") : `${hours.toFixed(1)} hours`;
  return step_min === 60 ? span : `${span} in steps of ${step_min} min`;
}

export function showPlan(shown) {
  for (const part of document.querySelectorAll(".of-plan")) part.hidden = !shown;
  if (!shown) return switchView("plan");
  const { view } = shown;
  const inPlace = (parts, place) => parts.filter((part) => part.place === place);
  showFigures("figures", view.figures);
  showFigures("search", view.search);
  showCards("charts", [...inPlace(view.charts, "plan").map(chartCard), ...curveCards(view)]);
  showCards("grid-cards", [...inPlace(view.charts, "grid").map(chartCard), ...inPlace(view.tables, "grid").map((table) => tableCard(table))]);
  showPresent(shown);
  listAhead(shown);
  byId("notes").hidden = !view.notes.length;
  update(bodyOf("notes"), view.notes.map((note) => muted(note)));
  byId("grid-tab").hidden = !view.grid;
  byId("tabs").onclick = ({ target }) => {
    if (!target.value) return;
    switchView(target.value);
    dispatchEvent(new Event("viewchange"));
  };
  switchView(openView === "grid" && !view.grid ? "plan" : openView);
  drawPlan(shown);
}

export function switchView(name) {
  openView = name;
  for (const part of document.querySelectorAll("[data-view]")) part.hidden = part.dataset.view !== name;
  for (const tab of byId("tabs").children) tab.ariaPressed = tab.value === name;
}

function showPresent(shown) {
  showDue(shown);
  showReceipt(shown);
  showNext(shown);
  showSetpoints(shown);
}

/** The lists whose order depends on the present step. */
function listAhead(shown) {
  const { logs, tables } = shown.view;
  const cards = (isTrouble) => logs.filter((log) => log.is_trouble === isTrouble).map((log) => logCard(log, shown));
  listOrders(shown);
  showCards("troubles", cards(true));
  showCards("details", [...cards(false), ...tables.filter((table) => table.place === "plan").map((table) => tableCard(table))]);
}

/** A chart needs its width, so only those of the open view are drawn. */
export function drawPlan(plan) {
  const shown = withLeadIn(plan);
  byId("zoom-near").onclick = () => {
    const from = shown.names.instant(Math.max(0, Math.floor(shown.position ?? 0)));
    zoomTo([from, from + NEAR_MS]);
  };
  if (openView === "plan") {
    drawChart(shown.view.dispatch, shown);
    drawCommitment(shown);
    drawCurves(shown.view);
  }
  if (openView === "grid") drawGrid(shown);
  for (const chart of shown.view.charts) if (chart.place === openView) drawChart(chart, shown);
}

/** Let time pass, and leave alone whatever the reader has paged to. */
export function movePresent(shown, instant) {
  const steps = () => [shown, shown.before].map((plan) => Math.floor(plan?.position)).join();
  const [earlier, position] = [steps(), shown.position];
  for (const plan of [shown, shown.before]) if (plan) plan.position = plan.names.position(instant);
  showPresent(shown);
  if (steps() !== earlier) {
    listAhead(shown);
    return drawPlan(shown);
  }
  if (shown.position === position) return;
  const charted = withLeadIn(shown);
  for (const chart of document.querySelectorAll(".of-plan .js-plotly-plot:not([id^=curve])")) {
    if (chart.clientWidth) Plotly.relayout(chart, nowMarker(charted.position, charted.view.steps));
  }
}
