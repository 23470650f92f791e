// Saving a CSV file without leaving the page.

import { el } from "dom.js";
import { ask } from "requests.js";

const BYTE_ORDER_MARK = "\ufeff"; // Without it, Excel does not read the file as UTF-8.

export async function download(path, usualName, timeoutMs) {
  const reply = await ask(path, {}, timeoutMs);
  const name = reply.headers.get("content-disposition")?.match(/"(.*)"/)?.[1] ?? usualName;
  const href = URL.createObjectURL(new Blob([BYTE_ORDER_MARK, await reply.text()], { type: "text/csv" }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
