// Light or dark: as the system says, until the reader chooses.

import { byId } from "dom.js";

const KEY = "windcommit-theme";
const system = matchMedia("(prefers-color-scheme: dark)");

export const colour = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** Apply the theme, and call `redraw` whenever it or the page's width changes. */
export function watchAppearance(redraw) {
  let chosen = inStorage((storage) => storage.getItem(KEY));
  const isDark = () => (chosen ? chosen === "dark" : system.matches);
  const apply = () => {
    document.documentElement.dataset.theme = isDark() ? "dark" : "light";
    byId("theme").textContent = isDark() ? "Light" : "Dark";
    redraw();
  };
  byId("theme").onclick = () => {
    chosen = isDark() ? "light" : "dark";
    inStorage((storage) => storage.setItem(KEY, chosen));
    apply();
  };
  system.onchange = apply;
  apply();

  let width = document.body.clientWidth;
  new ResizeObserver(() => {
    if (width === document.body.clientWidth) return;
    width = document.body.clientWidth;
    requestAnimationFrame(redraw);
  }).observe(document.body);
}

function inStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null; // A browser may refuse storage; the choice then lasts for this visit.
  }
}
