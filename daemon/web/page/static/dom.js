// Building elements. Strings always become text nodes, so no name or message is ever markup.

export const byId = (id) => document.getElementById(id);

export function el(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...present(children));
  return element;
}

export const muted = (...text) => el("p", { className: "muted" }, ...text);
export const toned = (tone, text) => el("span", { className: `toned ${tone}` }, text);

export const SIGNS = { good: "✓", warn: "!", bad: "✕" };

export function swatch(colour, look = "solid") {
  const element = el("span", { className: `swatch ${look}` });
  element.style.setProperty("--swatch", colour.startsWith("#") ? colour : `var(--${colour})`);
  return element;
}

/** Give an element new children, unless they read the same: that keeps focus and selections. */
export function update(element, ...children) {
  const draft = el("div", {}, ...children);
  if (draft.innerHTML !== element.innerHTML) replace(element, ...draft.childNodes);
}

/** A button that had the focus hands it to its successor, or to a neighbour if that is disabled. */
export function replace(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.textContent;
  element.replaceChildren(...present(children));
  const buttons = focused ? [...element.querySelectorAll("button:enabled")] : [];
  (buttons.find((button) => button.textContent === focused) ?? buttons[0])?.focus({ preventScroll: true });
}

/** The part of a card under its heading. */
export const bodyOf = (id) => byId(id).lastElementChild;

/** Each column is `[heading, row => content, className]`. */
export function table(columns, rows) {
  const cells = (tag, content) =>
    columns.map((column) => el(tag, { className: column[2] ?? "" }, content(column)));
  const head = el("tr", {}, cells("th", ([heading]) => heading));
  const body = rows.map((row) => el("tr", {}, cells("td", ([, read]) => read(row))));
  return el("table", {}, el("thead", {}, head), el("tbody", {}, body));
}

/** "11–20 of 95" with buttons, or nothing if one page holds all. Pages count from 0. */
export function pager(page, size, total, turnTo) {
  if (total <= size) return "";
  const last = Math.min(total, (page + 1) * size);
  const button = (text, disabled, to) =>
    el("button", { type: "button", disabled, onclick: () => turnTo(to) }, text);
  return el(
    "div",
    { className: "pager" },
    `${page * size + 1}–${last} of ${total}`,
    button("Previous", page === 0, page - 1),
    button("Next", last === total, page + 1),
  );
}

function present(children) {
  return children.flat(Infinity).filter((child) => child !== false && child != null);
}
