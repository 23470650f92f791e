// The charts of the whole system: output against load, and reserve held against reserve needed.

import { blend, draw, drawKey, hourAxis, nowMarker, series, seriesTraces } from "chart.js";
import { SHORTFALLS, shorten } from "format.js";
import { colour } from "theme.js";

const hourly = (view, field) => view.hours.map((hour) => hour[field]);
const isDrawn = ({ values, look }) => look === "line" || values.some((value) => value > 0.0005);

export function drawDispatch(shown) {
  const { view } = shown;
  const last = Math.max(1, view.layers.length - 1);
  const thermal = view.layers.map((layer, index) => {
    const ink = blend(colour("thermal-high"), colour("thermal-low"), index / last);
    return series(shorten(layer.label, 40), layer.power_mw, ink);
  });
  const all = [
    ...thermal,
    series("Wind used", hourly(view, "wind_used_mw"), colour("wind")),
    series(SHORTFALLS.load, view.shortfall_mw.load ?? [], colour("short"), "crossed"),
    series("Wind curtailed", hourly(view, "wind_curtailed_mw"), colour("wind"), "hatched"),
    series("Load", hourly(view, "load_mw"), colour("text"), "line"),
  ];
  drawKey("dispatch-key", drawSeries("dispatch", all, shown).reverse());
}

export function drawReserve(shown) {
  const { view } = shown;
  const drawn = ["up", "down"].flatMap((way) => {
    const all = [
      series("Held", hourly(view, `${way}_reserve_mw`), colour("held")),
      series("Short", view.shortfall_mw[`${way}_reserve`] ?? [], colour("short"), "crossed"),
      series("Needed", hourly(view, `${way}_reserve_needed_mw`), colour("text"), "line"),
    ];
    return drawSeries(`${way}-reserve`, all, shown);
  });
  drawKey("reserve-key", [...new Map(drawn.map((item) => [item.label, item])).values()]);
}

function drawSeries(id, all, { view, names, position }) {
  const drawn = all.filter(isDrawn);
  draw(id, drawn.flatMap(seriesTraces), {
    xaxis: hourAxis(id, names, view.hours.length),
    legend: { traceorder: "reversed" },
    ...nowMarker(position, view.hours.length),
  });
  return drawn;
}
