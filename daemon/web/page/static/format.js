// Numbers and words.

export const number = (value, digits = 0) =>
  (value + 0).toLocaleString("en-US", { maximumFractionDigits: digits });

/** Whole numbers when large, but a small amount never reads as zero. */
export function amount(value, unit) {
  const size = Math.abs(value) < 0.0005 ? 0 : Math.abs(value);
  const digits = size >= 100 ? 0 : size >= 1 ? 1 : 3;
  return `${value < 0 && size ? "−" : ""}${number(size, digits)}\u00a0${unit}`;
}

export const mw = (value) => amount(value, "MW");
export const mwh = (value) => amount(value, "MWh");
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** A sign such as € stands before the number, and a code such as EUR after it. */
export function money(value, currency) {
  const digits = number(Math.abs(value), Math.abs(value) < 1000 ? 2 : 0);
  const text = /^\p{L}{2}/u.test(currency) ? `${digits}\u00a0${currency}` : `${currency}${digits}`;
  return value < 0 ? `−${text}` : text;
}

/** The same digits in every row of a column. */
export function fixed(value, digits) {
  const text = Math.abs(value).toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return value < 0 && /[1-9]/.test(text) ? `−${text}` : text;
}

export function percent(share) {
  if (Math.abs(share) < 1e-9) return "0%";
  if (Math.abs(share) < 1e-6) return "<0.0001%";
  return `${(share * 100).toLocaleString("en-US", { maximumSignificantDigits: 2 })}%`;
}

export function duration(ms) {
  const minutes = Math.floor(Math.abs(ms) / 60_000);
  if (minutes < 1) return "under a minute";
  if (minutes < 60) return `${minutes} min`;
  if (minutes >= 48 * 60) return count(Math.floor(minutes / (24 * 60)), "day");
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

/** The middle goes, since names often differ only at their ends. */
export function shorten(text, most) {
  const [letters, tail] = [[...text], Math.floor(most / 3)];
  return letters.length > most ? `${letters.slice(0, most - tail - 1).join("")}…${letters.slice(-tail).join("")}` : text;
}

export function someOf(names, most) {
  const listed = names.slice(0, most).map((name) => shorten(name, 32)).join(", ");
  return names.length > most ? `${listed} and ${names.length - most} more` : listed;
}
