// The plan that the address asks for: "#run=12", or "#at=2026-03-01T14:00", local unless it has an offset.

import { Refusal, get } from "requests.js";

const AT = /^#at=(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?(Z|[+-]\d\d:?\d\d)?$/;

export const runAt = async (instant) => (await get(`api/plan?at=${new Date(instant).toISOString()}`)).run;

/** Null if the address asks for none. */
export async function wantedRun(zone) {
  const hash = location.hash.replace(/%(20|2B|3A)/gi, decodeURIComponent);
  if (!hash) return null;
  if (/^#run=\d+$/.test(hash)) return Number(hash.slice("#run=".length));
  const [, day, clock, seconds = "", offset] = hash.match(AT) ?? [];
  // A date such as 30 February would be moved on in silence.
  if (!new Date(`${day}T${clock}${seconds}Z`).toJSON()?.startsWith(day) || Number.isNaN(Date.parse(`${day}T${clock}${offset ?? ""}`))) {
    throw new Refusal(404, `“${hash}” is neither like #run=12 nor like #at=2026-03-01T14:00`);
  }
  return runAt(offset ? `${day}T${clock}${seconds}${offset}` : zone.instantOf(`${day}T${clock}`));
}
