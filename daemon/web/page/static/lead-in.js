// Charts begin at the present. Until the newest plan starts, their first steps are the plan in force's.

import { DatedSteps } from "time.js";

export function withLeadIn(shown) {
  const { view, before, names, position } = shown;
  if (!before || position >= 0) return shown;
  const added = -Math.floor(position);
  const earlier = Array.from({ length: added }, (_, step) => Math.floor(before.names.position(names.instant(step - added))));
  const values = (old, own, none = null) => [...earlier.map((step) => old?.[step] ?? none), ...(own ?? Array(view.steps).fill(none))];
  const steps = (old, own) => [...earlier.flatMap((step, at) => (old?.includes(step) ? [at] : [])), ...own.map((step) => step + added)];
  const later = (items) => items.map((item) => ({ ...item, step: item.step + added }));
  const joined = (olds, owns, key, join) => {
    const byKey = new Map(olds?.map((old) => [old[key], old]));
    return owns.map((own) => ({ ...own, ...join(byKey.get(own[key]) ?? {}, own) }));
  };
  const chart = (old, own) => {
    const gone = (old.series ?? []).filter(({ label }) => !own.series.some((each) => each.label === label));
    const all = [...gone.map((each) => ({ ...each, values: null, lows: null })), ...own.series];
    return { series: joined(old.series, all, "label", (a, b) => ({ values: values(a.values, b.values), lows: values(a.lows, b.lows) })) };
  };
  const resource = (a, b) => ({ power_mw: values(a.power_mw, b.power_mw), out: steps(a.out, b.out), derated: steps(a.derated, b.derated) });
  const bus = (a, b) => Object.fromEntries(["price", "curtailed_mw", "imbalance_mw"].map((key) => [key, (a[key] || b[key]) && values(a[key], b[key])]));
  const branch = (a, b) => ({
    flow_mw: values(a.flow_mw, b.flow_mw, 0), loading: values(a.loading, b.loading, 0), lost: values(a.lost, b.lost),
    out: steps(a.out, b.out), full: steps(a.full, b.full),
  });
  const old = before.view;
  const orders = old.orders.filter(({ step }) => earlier.includes(step)).map((order) => ({ ...order, step: earlier.indexOf(order.step) }));
  return {
    names: new DatedSteps(new Date(names.instant(-added)).toISOString(), view.step_min, names.zone),
    position: position + added,
    view: {
      ...view,
      steps: view.steps + added,
      dispatch: { ...view.dispatch, ...chart(old.dispatch, view.dispatch) },
      charts: joined(old.charts, view.charts, "id", chart),
      resources: joined(old.resources, view.resources, "name", resource),
      orders: [...orders, ...later(view.orders)],
      changes: later(view.changes),
      grid: view.grid && {
        ...view.grid,
        buses: joined(old.grid?.buses, view.grid.buses, "name", bus),
        branches: joined(old.grid?.branches, view.grid.branches, "name", branch),
      },
    },
  };
}
