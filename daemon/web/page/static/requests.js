// Asking the daemon.

const TIMEOUT_MS = 8_000;

/** Nothing came in time, or what came was not from the daemon, such as a proxy's error page. */
export class NoAnswer extends Error {}

export class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

export async function get(path) {
  // Built from parts, since fetch refuses an address that holds a password.
  const url = new URL(path, location.origin + location.pathname);
  const giveUp = () => Promise.reject(new NoAnswer());
  const reply = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(giveUp);
  const body = await reply.json().catch(giveUp);
  if (!reply.ok) throw new Refusal(reply.status, body.detail);
  return body;
}
