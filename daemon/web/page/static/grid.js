// The grid: one step as a diagram and tables, and the most loaded lines over all steps.

import { blend, drawKey, drawOverTime, plain, rowAxis, stepPx } from "chart.js";
import { drawDiagram } from "diagram.js";
import { byId, el, muted, replace, toned } from "dom.js";
import { number, shorten } from "format.js";
import { LEVELS, describe, endsOf, factsOf, levelOf, loadingOf } from "lines.js";
import { matching, noMatch, pagedTable, soughtIn } from "search.js";
import { cssColour } from "theme.js";

const LISTED_LINES = 14;
const ROW_PX = 22;

let chosenInstant = null; // The diagram follows the present until the reader chooses a step.

export function drawGrid(shown) {
  const choose = (step) => {
    chosenInstant = step == null ? null : shown.names.instant(step);
    drawStep(shown);
  };
  byId("diagram-step").max = shown.view.steps - 1;
  byId("diagram-step").oninput = ({ target }) => choose(Number(target.value));
  byId("diagram-now").onclick = () => choose(null);
  byId("grid-search").oninput = () => drawStep(shown);
  drawStep(shown);
  drawLoading(shown).then((chart) => {
    chart.removeAllListeners("plotly_click");
    chart.on("plotly_click", ({ points }) => choose(Math.floor(points[0].x)));
  });
}

function drawLoading(shown) {
  const { view, names } = shown;
  const branches = view.grid.branches.slice(0, LISTED_LINES);
  byId("loading").style.height = `${branches.length * ROW_PX + 52}px`;
  const colourOf = ({ colour, width }) => (colour === "wire" ? cssColour("off") : blend(cssColour(colour), cssColour("card"), width < 4 ? 0.6 : 0));
  const eachCell = (read) => branches.map((branch) => branch.loading.map((_, step) => read(branch, step)));
  const widthPx = stepPx("loading", names, view.steps);
  const cells = {
    type: "heatmap", x0: 0.5, dx: 1, y0: 0, dy: 1, zmin: 0, zmax: LEVELS.length - 1, showscale: false, ygap: 3,
    xgap: widthPx < 14 ? 0 : 1,
    z: eachCell((branch, step) => LEVELS.indexOf(levelOf(branch, step))),
    colorscale: LEVELS.map((level, index) => [index / (LEVELS.length - 1), colourOf(level)]),
    hovertext: eachCell((branch, step) => `<b>${plain(branch.name)}</b><br>${names.span(step, 1)}<br>${plain(describe(branch, step))}`),
    hoverinfo: "text",
    text: eachCell(loadingOf),
    texttemplate: widthPx < 45 ? "" : "%{text}",
    textfont: { size: 10 },
  };
  drawKey("loading-key", LEVELS.map((level) => ({ label: level.label, colour: colourOf(level) })));
  const layout = { hovermode: "closest", yaxis: rowAxis("loading", branches.map((branch) => branch.name)) };
  return drawOverTime("loading", [cells], layout, shown, view.steps);
}

function drawStep({ view: { grid, steps }, names, position }) {
  const chosen = chosenInstant == null ? -1 : Math.floor(names.position(chosenInstant));
  const isChosen = chosen >= 0 && chosen < steps;
  const step = isChosen ? chosen : Math.min(steps - 1, Math.max(0, Math.floor(position ?? grid.busiest_step)));
  byId("diagram-step").value = step;
  byId("diagram-now").hidden = !isChosen || position == null;
  byId("diagram-time").textContent = names.span(step, 1);
  byId("diagram-note").textContent = grid.note;
  const rank = new Map(grid.branches.map((branch) => [branch, LEVELS.indexOf(levelOf(branch, step))]));
  const branches = grid.branches.toSorted((a, b) => rank.get(a) - rank.get(b) || b.loading[step] - a.loading[step]);
  drawDiagram({ ...grid, branches }, step);
  listStep({ ...grid, branches }, step);
}

function listStep(grid, step) {
  const sought = soughtIn(byId("grid-search"));
  const branches = matching(grid.branches, sought, ({ name, from, to }) => [name, ` ${from} ${to}`]);
  const buses = sought ? matching(grid.buses, sought) : [];
  const loading = (branch) => [
    toned(branch.full.includes(step) ? "bad" : "plain", loadingOf(branch, step)),
    branch.lost[step] && el("div", {}, toned("warn", `full without ${shorten(branch.lost[step], 12)}`)),
  ];
  const lineColumns = [
    ["Line", (branch) => branch.name],
    ["Flow", (branch) => endsOf(branch, step).join(" → ")],
    ["MW", (branch) => number(Math.abs(branch.flow_mw[step])), "number"],
    ["Loading", loading, "number"],
  ];
  const busColumns = [["Bus", (bus) => bus.name], ["Price", (bus) => factsOf(bus, step, grid.price_unit).join(", ") || "–", "figure"]];
  replace(
    byId("diagram-lines"),
    buses.length > 0 && pagedTable(busColumns, buses, 4),
    branches.length > 0 && pagedTable(lineColumns, branches, 12),
    !buses.length && !branches.length && (sought ? noMatch(sought) : muted("The grid has no line.")),
  );
}
