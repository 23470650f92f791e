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

const giveUp = () => Promise.reject(new NoAnswer());

export const get = async (path) => (await ask(path)).json().catch(giveUp);

export async function ask(path) {
  // Built from parts, since fetch refuses an address that holds a password.
  const url = new URL(path, location.origin + location.pathname);
  const reply = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(giveUp);
  if (!reply.ok) throw new Refusal(reply.status, (await reply.json().catch(giveUp)).detail);
  return reply;
}
