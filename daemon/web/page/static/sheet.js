// A file with a conclusion, tables and charts over time, such as a backtest's report.

import { chartCard, showCards, tableCard } from "cards.js";
import { drawChart } from "chart.js";
import { byId } from "dom.js";
import { watchAppearance } from "theme.js";
import { DatedSteps, Zone } from "time.js";

const { start, step_min, timezone, tables, charts } = JSON.parse(byId("report").textContent);
const names = new DatedSteps(start, step_min, new Zone(timezone));

showCards("details", tables.map((table) => tableCard(table, table.rows.length)));
showCards("charts", charts.map(chartCard));
watchAppearance(() => charts.forEach((chart) => drawChart(chart, { names, position: null })));
