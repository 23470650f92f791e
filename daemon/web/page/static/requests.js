// Asking the daemon.

const TIMEOUT_MS = 8_000;
const POLL_MS = 400;

/** Nothing came in time, or what came was not from the daemon, such as a proxy's error page. */
export class NoAnswer extends Error {}

export class Refusal extends Error {
  constructor(status, detail, { fields, current } = {}) {
    super(detail);
    Object.assign(this, { status, fields, current });
  }
}

const giveUp = () => Promise.reject(new NoAnswer());

export const get = async (path, timeoutMs) => (await ask(path, {}, timeoutMs)).json().catch(giveUp);

export async function ask(path, options = {}, timeoutMs = TIMEOUT_MS) {
  // Built from parts, since fetch refuses an address that holds a password.
  const url = new URL(path, location.origin + location.pathname);
  const reply = await fetch(url, { ...options, signal: AbortSignal.timeout(timeoutMs) }).catch(giveUp);
  if (reply.ok) return reply;
  const refusal = await reply.json().catch(giveUp);
  throw new Refusal(reply.status, refusal.detail, refusal);
}

/** Requests with the same `key` count once. */
export async function send(method, path, body = {}, key = null) {
  const headers = { "Content-Type": "application/json", ...(key && { "Idempotency-Key": key }) };
  const reply = await ask(path, { method, headers, body: JSON.stringify(body) });
  return reply.status === 204 ? null : reply.json().catch(giveUp);
}

export const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** Follow a question on a progress bar. It gives nothing if the bar has left the page before the answer came. */
export async function answerTo(question, bar, onProgress = () => {}) {
  while (bar.isConnected) {
    if (question.state === "failed") throw new Refusal(500, question.error);
    if (question.state === "done") return question.answer;
    bar.value = question.progress;
    onProgress(question);
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    question = await get(`api/questions/${question.id}`);
  }
}

export const sentence = (text) => `${text.charAt(0).toUpperCase()}${text.slice(1)}${/[.?]$/.test(text) ? "" : "."}`;
