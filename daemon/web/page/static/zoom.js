// The stretch of time that all of a plan's charts show. It is kept as instants, so it outlasts the plan.

import { byId } from "dom.js";

let stretch = null;

export function zoomTo(instants) {
  stretch = instants;
  byId("unzoom").hidden = !stretch;
  dispatchEvent(new Event("viewchange"));
}

/** The first step shown, and the end. A stretch that the plan has left behind counts for nothing. */
export function zoomedRange(names, steps) {
  const [from, to] = stretch?.map((instant) => names.position(instant)) ?? [0, steps];
  return to <= 0 || from >= steps ? [0, steps] : [Math.max(0, from), Math.min(steps, to)];
}

/** A drag zooms to whole steps, and a double click goes back. */
export function zoomOnDrag(chart, names) {
  for (const event of ["plotly_relayout", "plotly_doubleclick"]) chart.removeAllListeners(event);
  chart.on("plotly_doubleclick", () => zoomTo(null));
  chart.on("plotly_relayout", ({ "xaxis.range[0]": from, "xaxis.range[1]": to }) => {
    if (from != null && to != null) zoomTo([Math.floor(from), Math.ceil(to)].map((step) => names.instant(step)));
  });
}

byId("unzoom").onclick = () => zoomTo(null);
