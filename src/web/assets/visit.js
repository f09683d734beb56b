// A visit lasts from a sign-in to the sign-out. Its token is kept for as long as the tab lives.

const TOKEN = "packline-token";
const VISIT = "packline-visit";
const SIGN_OUTS = "packline-sign-outs";

/**
 * Returns a random key. `crypto.randomUUID` would do, but it exists only under HTTPS and on
 * localhost.
 */
export const randomKey = () =>
  [...crypto.getRandomValues(new Uint8Array(24))].map((byte) => (byte % 36).toString(36)).join("");

export const token = () => sessionStorage.getItem(TOKEN);

/** Returns the id of this visit, or null while nobody is signed in. */
export const visitId = () => sessionStorage.getItem(VISIT);

let current = new AbortController();

/** Aborts when the visit ends, so that a late answer is not shown to the next user. */
export const visitSignal = () => current.signal;

/** @param {string} secret the token */
export function beginVisit(secret) {
  sessionStorage.setItem(TOKEN, secret);
  sessionStorage.setItem(VISIT, randomKey());
}

/** Ends everything that is under way for this visit, but keeps its token. */
export function suspendVisit() {
  current.abort();
  current = new AbortController();
}

export function endVisit() {
  sessionStorage.removeItem(TOKEN);
  sessionStorage.removeItem(VISIT);
  suspendVisit();
}

/** Tells the browser's other tabs that this visit's user signs out. */
export function announceSignOut() {
  const channel = new BroadcastChannel(SIGN_OUTS);
  channel.postMessage(visitId());
  channel.close();
}

/** @param {(visit: string) => void} signedOut called with the id of the visit that has ended */
export function followSignOuts(signedOut) {
  // The page listens only while it is shown, because a message would evict it from the browser's
  // back cache.
  addEventListener("pageshow", () => {
    const channel = new BroadcastChannel(SIGN_OUTS);
    channel.onmessage = ({ data }) => signedOut(data);
    addEventListener("pagehide", () => channel.close(), { once: true });
  });
}
