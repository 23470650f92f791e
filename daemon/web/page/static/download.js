// Saving a plan's CSV without leaving the page.

import { el } from "dom.js";
import { ask } from "requests.js";

const BYTE_ORDER_MARK = "\ufeff"; // Without it, Excel does not read the file as UTF-8.

export async function downloadCsv(run) {
  const reply = await ask(`api/runs/${run}/plan?format=csv`);
  const [, name] = reply.headers.get("content-disposition").match(/"(.*)"/);
  const href = URL.createObjectURL(new Blob([BYTE_ORDER_MARK, await reply.blob()], { type: "text/csv" }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
