// What really happened: planned against measured, by resource and day.

import { tableCard } from "cards.js";
import { desk } from "desk.js";
import { byId, el, muted, replace, toned } from "dom.js";
import { download } from "download.js";
import { get, sentence } from "requests.js";

const PATIENCE_MS = 300_000;

const form = byId("outturn-form");
const path = () => `page/report?${new URLSearchParams(new FormData(form))}`;
const tell = (error) => replace(byId("outturn"), toned("bad", sentence(error.message || "the daemon did not answer")));

async function show() {
  for (const input of form.querySelectorAll("input")) input.value ||= desk.zone.local(desk.now).slice(0, 10);
  const waiting = muted("Adding up…");
  replace(byId("outturn"), waiting);
  const { conclusion: [headline, ...rest], tables } = await get(path(), PATIENCE_MS);
  const words = el("section", { className: "card orders" }, el("p", { className: "order" }, headline), rest.map((text) => muted(text)));
  if (waiting.isConnected) replace(byId("outturn"), words, tables.map((table) => tableCard(table, 25)));
}

form.onsubmit = (event) => {
  event.preventDefault();
  show().catch(tell);
};
addEventListener("viewchange", () => form.checkVisibility() && show().catch(tell));
byId("outturn-csv").onclick = () => download(`${path()}&format=csv`, "report.csv", PATIENCE_MS).catch(tell);
