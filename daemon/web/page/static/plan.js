// Showing one plan. `shown` is `{view, names, position}`: the plan's data, the names of its hours,
// and how many hours into it the present lies (null for a file or an older plan).

import { answerNext, answerShort, showFigures } from "answers.js";
import { drawDispatch, drawReserve } from "balance.js";
import { nowMarker } from "chart.js";
import { drawCommitment } from "commitment.js";
import { byId, el } from "dom.js";
import { listChanges, listFindings, listForecasts, listSwitches } from "tables.js";

export function showPlan(shown) {
  for (const part of document.querySelectorAll(".of-plan")) part.hidden = !shown;
  if (!shown) return;
  const parts = [answerNext, answerShort, showFigures, listFindings, listSwitches, listChanges, listForecasts];
  for (const show of parts) show(shown);
  drawPlan(shown);
}

export function drawPlan(shown) {
  for (const drawChart of [drawDispatch, drawReserve, drawCommitment]) drawChart(shown);
}

/** Let time pass, and leave alone whatever the reader has paged to. */
export function movePresent(shown, position) {
  const isNewHour = Math.floor(position) !== Math.floor(shown.position);
  shown.position = position;
  answerNext(shown);
  answerShort(shown);
  if (isNewHour) listSwitches(shown);
  for (const id of ["dispatch", "up-reserve", "down-reserve", "commitment"]) {
    if (!byId(id).hidden) Plotly.relayout(id, nowMarker(position, shown.view.hours.length));
  }
}

export const banner = (tone, heading, ...text) =>
  el("p", { className: `banner ${tone}` }, el("strong", {}, heading), " ", ...text);

/** What the run had to say about its plan, such as a state that it had to assume. */
export const noteBanners = (view) =>
  view.notes.length ? [banner("warn", "Note.", el("span", { className: view.notes.length > 1 ? "cause" : "" }, view.notes.join("\n")))] : [];
