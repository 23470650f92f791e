// Asking the daemon.

const TIMEOUT_MS = 8_000;

/** The daemon answered, with a refusal. Any other error means that it did not answer. */
export class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

export async function get(path) {
  // Built from parts, since fetch refuses an address that holds a password.
  const url = new URL(path, location.origin + location.pathname);
  const reply = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  const body = await reply.json();
  if (!reply.ok) throw new Refusal(reply.status, body.detail);
  return body;
}
