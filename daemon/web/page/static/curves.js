// Each learnt power curve, over some of the readings that it was learnt from.

import { chartCard } from "cards.js";
import { draw, drawKey, valueAxis } from "chart.js";
import { cssColour } from "theme.js";

export const curveCards = ({ curves }) =>
  curves.map(({ source }, index) => chartCard({ id: `curve-${index}`, title: `Power curve of ${source}`, unit: "MW" }));

export function drawCurves({ curves }) {
  curves.forEach(({ curve, readings }, index) => {
    const points = (rows, column) => ({ x: rows.map((row) => row[0]), y: rows.map((row) => row[column]) });
    const line = (name, column, colour, dash) => ({
      ...points(curve, column), name, mode: "lines", line: { color: cssColour(colour), dash }, hovertemplate: "%{y:,.1f} MW",
    });
    const dots = { ...points(readings, 1), mode: "markers", marker: { color: cssColour("muted"), size: 4, opacity: 0.6 }, hoverinfo: "skip" };
    const xaxis = { ...valueAxis(), title: { text: "Forecast wind, m/s", standoff: 4 } };
    draw(`curve-${index}`, [dots, line("Maker's", 2, "text", "dot"), line("Learnt", 1, "wind", "solid")], { xaxis });
    drawKey(`curve-${index}-key`, [
      { label: "Learnt", colour: "wind", look: "line" },
      { label: "Maker's", colour: "text", look: "dotted" },
      { label: "Readings", sign: "•" },
    ]);
  });
}
