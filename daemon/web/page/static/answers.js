// The cards at the top: what to start or stop next, what is short, and the plan's figures.

import { bodyOf, byId, el, muted, update } from "dom.js";
import { SHORTFALLS, count, duration, money, mw, mwh, percent, someOf, toneOf } from "format.js";
import { switchesFrom } from "switches.js";
import { HOUR_MS } from "time.js";

const NAMES_LISTED = 5;

/** `tone` is "good", "warn", "bad" or "", and has a sign so that colour is never all. */
export function answer(id, tone, verdict, ...details) {
  const sign = { good: "✓ ", warn: "! ", bad: "✕ " }[tone];
  byId(id).classList.remove("good", "warn", "bad");
  if (tone) byId(id).classList.add(tone);
  update(bodyOf(id), el("p", { className: "verdict" }, sign, verdict), ...details);
}

export function answerNext({ view, names, position }) {
  const thisHour = position == null ? 0 : Math.floor(position);
  if (thisHour >= view.hours.length) return answer("next", "", "Unknown", muted("The plan has ended."));
  const coming = switchesFrom(view, thisHour);
  const hours = [...new Set(coming.map((item) => item.hour))];
  const wasDue = position != null && hours[0] === thisHour;
  const [next, following] = wasDue ? hours.slice(1) : hours;
  const at = (hour) => orders(coming.filter((item) => item.hour === hour));
  const aside = (label, hour) => `${label} ${names.name(hour)}: ${at(hour).join("; ")}`;
  const due = wasDue && el("p", {}, aside("Due since", thisHour));
  if (next === undefined) {
    return answer("next", "", "Nothing", el("p", {}, "No start or stop lies ahead in this plan."), due);
  }
  const wait = position != null && ` in ${duration((next - position) * HOUR_MS)}`;
  answer(
    "next",
    "",
    el("span", {}, names.name(next), el("span", { className: "muted" }, wait)),
    ...at(next).map((order) => el("p", {}, el("strong", {}, order))),
    due || (following !== undefined && muted(aside("Then", following))),
  );
}

function orders(switches) {
  return [[true, "▲\u00a0Start"], [false, "▼\u00a0Stop"]].flatMap(([on, verb]) => {
    const units = switches.filter((item) => item.on === on).map((item) => item.unit);
    return units.length ? [`${verb} ${someOf(units, NAMES_LISTED)}`] : [];
  });
}

export function answerShort({ view, names, position }) {
  if (position >= view.hours.length) return answer("short", "", "Unknown", muted("The plan has ended."));
  const kinds = Object.keys(SHORTFALLS).filter((kind) => view.figures.shortfall_mwh[kind] > 0);
  if (!kinds.length) {
    const hours = count(view.hours.length, "hour");
    return answer("short", "good", "Nothing is short", el("p", {}, `Load and reserve are met for ${hours}.`));
  }
  const lines = kinds.map((kind) => {
    const hourly = view.shortfall_mw[kind];
    const hours = count(hourly.filter((value) => value > 0).length, "hour");
    const first = names.name(hourly.findIndex((value) => value > 0));
    const label = kind !== kinds[0] && `${SHORTFALLS[kind]}: `;
    return el("p", {}, label, `${label ? "up" : "Up"} to ${mw(Math.max(...hourly))} in ${hours}, from ${first}.`);
  });
  answer("short", toneOf(kinds[0]), SHORTFALLS[kinds[0]], ...lines);
}

export function showFigures({ view }) {
  const { figures } = view;
  const share = (part, whole, of) => (whole > 0 ? `${percent(part / whole)} of ${of}` : "");
  const gap = figures.gap === null
    ? ["Not proven", "no lower bound for this plan"]
    : [percent(figures.gap), `no plan costs under ${money(figures.lower_bound)}`];
  const entries = [
    ["Cost", money(figures.cost), `with ${money(figures.start_cost)} for ${count(figures.starts, "start")}`],
    ["Proven gap", ...gap],
    ["Wind used", mwh(figures.wind_used_mwh), share(figures.wind_used_mwh, figures.load_mwh, "load")],
    ["Wind curtailed", mwh(figures.wind_curtailed_mwh), share(figures.wind_curtailed_mwh, figures.wind_available_mwh, "the wind on offer")],
    ["Up reserve margin", mw(figures.up_reserve_margin_mw), "in the tightest hour"],
  ];
  if (view.start) {
    const filled = Object.keys(figures.filled_hours);
    const hours = Object.values(figures.filled_hours).reduce((sum, n) => sum + n, 0);
    entries.push(["Forecast hours filled", hours || "None", hours ? `for ${someOf(filled, 2)}` : "every source gave every hour"]);
  }
  const entry = ([label, value, note]) =>
    el("div", {}, el("dt", {}, label), el("dd", { className: "value" }, value), el("dd", { className: "muted" }, note));
  update(byId("figures"), entries.map(entry));
}
