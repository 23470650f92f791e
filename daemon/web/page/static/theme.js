// Light or dark: as the system says, until the reader chooses.

import { byId } from "dom.js";

const KEY = "windcommit-theme";
const system = matchMedia("(prefers-color-scheme: dark)");

/** A colour is "#rrggbb", or the name of one of the theme's colours. */
export const cssColour = (colour) =>
  colour.startsWith("#") ? colour : getComputedStyle(document.documentElement).getPropertyValue(`--${colour}`).trim();

/** Apply the theme, and call `redraw` whenever it, the open view or the room for charts changes. */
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
  addEventListener("viewchange", redraw);
  apply();

  const room = () => `${document.body.clientWidth} ${byId("dispatch")?.clientHeight}`;
  let drawnRoom = room();
  const observer = new ResizeObserver(() => {
    if (drawnRoom === room()) return;
    drawnRoom = room();
    requestAnimationFrame(redraw);
  });
  for (const element of [document.body, byId("dispatch")]) if (element) observer.observe(element);
}

function inStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null; // A browser may refuse storage; the choice then lasts for this visit.
  }
}
