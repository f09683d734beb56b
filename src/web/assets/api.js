// The HTTP API. The token travels in a header only, so pictures and streams use fetch too.

const TOKEN = "packline-token";

/** A refusal, with the server's message. Status 0 means that no answer came. */
export class Problem extends Error {
  /** @param {number} status @param {string} detail */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** @param {unknown} error @param {number} status */
export const hasStatus = (error, status) => error instanceof Problem && error.status === status;

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** Keeps a token for as long as the tab lives, or forgets it. @param {string | null} token */
export function setToken(token) {
  if (token === null) sessionStorage.removeItem(TOKEN);
  else sessionStorage.setItem(TOKEN, token);
}

/** @typedef {Record<string, string | number | null | undefined>} Query */

/** @param {string} id */
export const sessionPath = (id) => `sessions/${encodeURIComponent(id)}`;

/**
 * @param {string} path below /v1/
 * @param {{method?: string, query?: Query, body?: unknown, signal?: AbortSignal}} options
 */
export async function request(path, { method = "GET", query = {}, body, signal }) {
  const url = new URL(`v1/${path}`, document.baseURI);
  for (const [name, value] of Object.entries(query)) {
    if (value != null && value !== "") url.searchParams.set(name, String(value));
  }
  const headers = new Headers(body === undefined ? {} : { "Content-Type": "application/json" });
  const token = sessionStorage.getItem(TOKEN);
  if (token !== null) headers.set("Authorization", `Bearer ${token}`);

  const response = await fetch(url, {
    method,
    headers,
    body: JSON.stringify(body),
    cache: "no-store",
    signal: signal ?? AbortSignal.timeout(30_000),
  }).catch(() => {
    throw new Problem(0, "The server does not answer.");
  });
  if (response.ok) return response;
  // A proxy's refusal may not be JSON.
  const problem = await response.json().catch(() => ({}));
  throw new Problem(response.status, problem.detail ?? `The server answered ${response.status}.`);
}

/** @template T @param {string} path @param {Query} [query] @returns {Promise<T>} */
export const get = async (path, query) => (await request(path, { query })).json();

/** @template T @param {string} path @param {unknown} [body] @param {Query} [query] @returns {Promise<T>} */
export const post = async (path, body, query) =>
  (await request(path, { method: "POST", body, query })).json();

/** @param {string} path */
export const remove = (path) => request(path, { method: "DELETE" });
