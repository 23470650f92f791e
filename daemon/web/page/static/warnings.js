// The warnings of a plan and of the plant as it is now, in the shape that alerts.js shows.

import { RANKS } from "alerts.js";
import { shortfallAlerts } from "shortfalls.js";

const UTC_STAMP = /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\+00:00/g;

const isTrip = ({ code, severity }) => severity === "notice" || code === "off_plan_stopped";

/** A record of the daemon's status repeats its heading, and gives its times in UTC. */
export function inLocalWords(record, zone) {
  const detail = record.text.replace(`${record.heading}.`, "").trimStart();
  return { ...record, text: detail.replace(UTC_STAMP, (stamp) => (Date.parse(stamp) ? zone.time(stamp) : stamp)) };
}

/** `live` has what telemetry has shown since the run, which replaces what the run said of the same. */
export function planAlerts(shown, live = []) {
  const isOver = ({ end }) => shown.position != null && end && Date.parse(end) <= shown.now;
  const earlier = shown.position < 0 ? (shown.before?.view.warnings.filter(isTrip) ?? []) : [];
  const records = [live, shown.view.warnings, earlier].reduce((kept, more) => [
    ...kept,
    ...more.filter((record) => !kept.some(({ code, resource }) => code === record.code && resource === record.resource)),
  ]);
  const alert = (record) => ({ code: record.code, resource: record.resource, tone: "warn", rank: isTrip(record) ? RANKS.trip : RANKS.note, headline: record.heading, text: record.text });
  return [...shortfallAlerts(shown), ...records.filter((record) => !(isTrip(record) && isOver(record))).map(alert)];
}
