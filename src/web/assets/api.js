// Calls to the HTTP API. The token is sent only in a header, so pictures and streams use fetch too.

import { token, visitSignal } from "./visit.js";

/** @import { Page, ProblemDocument } from "../types.d.ts" */

const TIMEOUT_MS = 30_000;
/** How many times a read is tried while the server says that it is busy. */
const MAX_TRIES = 3;
/** The most requests that are made to fill one page of a list. */
const MAX_REQUESTS_PER_PAGE = 20;

/** A request that failed. Status 0 means that no answer came. */
export class Problem extends Error {
  /**
   * @param {number} status @param {Partial<ProblemDocument>} document
   * @param {number} [retryMs] how long to wait before the next try
   */
  constructor(status, document, retryMs = 1000) {
    super(document.detail ?? `The server answered ${status}.`);
    this.status = status;
    this.document = document;
    this.retryMs = retryMs;
  }
}

/** @returns {never} */
export function throwNoAnswer() {
  throw new Problem(0, { detail: "The server does not answer." });
}

/** @param {unknown} error @param {number} status */
export const hasStatus = (error, status) => error instanceof Problem && error.status === status;

/** Whether what was asked for never existed, or has been removed. @param {unknown} error */
export const isMissing = (error) => hasStatus(error, 404) || hasStatus(error, 410);

/** @param {unknown} error */
export const nullIfMissing = (error) => (isMissing(error) ? null : Promise.reject(error));

/**
 * Whether the server refused the request, so that repeating it would fail again.
 * @param {unknown} error @returns {error is Problem}
 */
export const isRefusal = (error) =>
  error instanceof Problem && error.status >= 400 && error.status < 500;

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {number} ms */
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** @typedef {Record<string, string | string[] | number | null | undefined>} Query */

/** @param {string} id */
export const sessionPath = (id) => `sessions/${encodeURIComponent(id)}`;

/**
 * @typedef {object} Options
 * @property {string} [method]
 * @property {Query} [query]
 * @property {unknown} [body] a `Blob` is sent as it is, and anything else as JSON
 * @property {AbortSignal} [signal] replaces the default timeout
 * @property {string} [secret] a token to send instead of the signed-in user's
 */

/** @param {string} path below /v1/ @param {Options} options */
export async function request(path, { method = "GET", query = {}, body, signal, secret }) {
  const url = new URL(`v1/${path}`, document.baseURI);
  for (const [name, value] of Object.entries(query)) {
    for (const each of [value].flat())
      if (each != null && each !== "") url.searchParams.append(name, String(each));
  }
  const type = body instanceof Blob ? "application/octet-stream" : "application/json";
  const headers = new Headers(body === undefined ? {} : { "Content-Type": type });
  const bearer = secret ?? token();
  if (bearer !== null) headers.set("Authorization", `Bearer ${bearer}`);

  const visit = visitSignal();
  const response = await fetch(url, {
    method,
    headers,
    body: body instanceof Blob ? body : JSON.stringify(body),
    cache: "no-store",
    signal: AbortSignal.any([visit, signal ?? AbortSignal.timeout(TIMEOUT_MS)]),
  }).catch(throwNoAnswer);
  if (response.ok) return response;
  // A proxy's refusal may not be JSON.
  const problem = (await response.json().catch(() => null)) ?? {};
  if (response.status === 401 && secret === undefined && !visit.aborted)
    dispatchEvent(new Event("unauthorized"));
  const retryMs = Math.min(Number(response.headers.get("Retry-After")) * 1000, TIMEOUT_MS);
  throw new Problem(response.status, problem, retryMs || undefined);
}

/**
 * Reads an answer as text, and retries while the server is busy.
 * @param {string} path @param {Query} [query]
 */
export async function getText(path, query) {
  const visit = visitSignal();
  for (let tries = 1; ; tries++) {
    try {
      return await (await request(path, { query })).text().catch(throwNoAnswer);
    } catch (error) {
      if (!(error instanceof Problem) || error.status !== 503 || tries === MAX_TRIES) throw error;
      await sleep(error.retryMs);
      if (visit.aborted) throw error;
    }
  }
}

/** @template T @param {string} path @param {Query} [query] @returns {Promise<T>} */
export const get = async (path, query) => JSON.parse(await getText(path, query));

/**
 * Like `get`, but returns null for what is missing.
 * @template T @param {string} path @returns {Promise<T | null>}
 */
export const find = (path) => get(path).catch(nullIfMissing);

/**
 * Reads up to `limit` entries of a list. The server may send a short or empty page, so this follows
 * `next`. It returns fewer entries only at the end of the list, or after too many requests.
 * @template T @param {string} path @param {Query} query @param {number} limit
 * @returns {Promise<Page<T>>}
 */
export async function getPage(path, query, limit) {
  /** @type {T[]} */
  const data = [];
  let { after } = query;
  for (let requests = 1; ; requests++) {
    /** @type {Page<T>} */
    const page = await get(path, { ...query, after, limit: limit - data.length });
    data.push(...page.data);
    if (page.next === null || data.length >= limit || requests === MAX_REQUESTS_PER_PAGE)
      return { data, next: page.next };
    after = page.next;
  }
}

/**
 * Reads all pages of a list.
 * @template T @param {string} path @param {Query} [query] @returns {Promise<T[]>}
 */
export async function getAll(path, query = {}) {
  /** @type {Page<T>} */
  const { data, next } = await get(path, query);
  return next === null ? data : data.concat(await getAll(path, { ...query, after: next }));
}

/**
 * Sends a write. `isNew` is false if the server repeated its answer to an earlier request.
 * @template T @param {"POST" | "PATCH"} method @param {string} path @param {unknown} [body] @param {Query} [query]
 * @returns {Promise<{value: T, isNew: boolean}>}
 */
export async function write(method, path, body, query) {
  const response = await request(path, { method, body, query });
  return { value: await response.json().catch(throwNoAnswer), isNew: response.status === 201 };
}

/** @template T @param {string} path @param {unknown} [body] @param {Query} [query] @returns {Promise<T>} */
export const post = async (path, body, query) =>
  /** @type {T} */ ((await write("POST", path, body, query)).value);

/** @param {string} path */
export const remove = (path) => request(path, { method: "DELETE" });
