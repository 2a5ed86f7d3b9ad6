// Calls to the HTTP API. Each is safe to repeat, so one that finds no server or no key waits and is sent again.

import { storedKey } from "./key.js";

/**
 * @typedef {object} CallParts
 * @property {Record<string, string | number | boolean | undefined>} [query]
 * @property {object} [body]
 * @property {File[]} [files]  uploaded beside the body
 * @property {AbortSignal} [signal]
 */
/** @typedef {{message?: string, details?: {fieldViolations?: {description: string}[]}[]}} Status */

export const HTTP = { unreachable: 0, badRequest: 400, unauthorized: 401, notFound: 404, conflict: 409 };
// What a server that is starting or stopping answers, or a proxy before it.
const PASSING_STATUSES = [502, 503];
export const RETRY_MS = 1000;
// A click must not take effect long after it was made.
const PATIENCE_MS = 15000;

export class ApiError extends Error {
  /**
   * @param {number} httpStatus
   * @param {Status} status
   */
  constructor(httpStatus, { message = `the server answered with status ${httpStatus}.`, details = [] }) {
    super(message);
    this.httpStatus = httpStatus;
    this.faults = details.flatMap((detail) => detail.fieldViolations ?? []).map(({ description }) => description);
  }
}

/**
 * @param {unknown} error
 * @param {number} httpStatus
 */
export const hasStatus = (error, httpStatus) => error instanceof ApiError && error.httpStatus === httpStatus;

/** It sends "change" when the server is lost or found again. */
class Connection extends EventTarget {
  isLost = false;
  /** Resolves once there is another key to try. The page puts its dialog here. */
  askForKey = () => Promise.resolve();

  /** @param {boolean} isLost */
  report(isLost) {
    if (isLost === this.isLost) return;
    this.isLost = isLost;
    this.dispatchEvent(new Event("change"));
  }
}
export const connection = new Connection();

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** `crypto.randomUUID` is missing on plain HTTP. */
export const newRequestId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** @param {CallParts} parts */
function encodedBody({ body, files }) {
  if (!files) return body && new Blob([JSON.stringify(body)], { type: "application/json" });
  const form = new FormData();
  form.append("request", JSON.stringify(body));
  for (const file of files) form.append("files", file);
  return form;
}

/**
 * One try. Null if there was no server to answer it.
 * @param {string} method
 * @param {string} path
 * @param {CallParts} parts
 */
async function attempt(method, path, parts) {
  const url = new URL(path, document.baseURI);
  for (const [name, value] of Object.entries(parts.query ?? {})) {
    if (value !== undefined) url.searchParams.set(name, String(value));
  }
  const key = storedKey();
  const headers = new Headers(key ? { Authorization: `Bearer ${key}` } : {});
  try {
    return await fetch(url, { method, headers, body: encodedBody(parts), signal: parts.signal });
  } catch {
    parts.signal?.throwIfAborted();
    return null;
  }
}

/**
 * The response to a call that succeeds. Throws an ApiError for any other.
 * @param {string} method
 * @param {string} path  relative to the page, which may be served under a prefix
 * @param {CallParts} parts
 * @returns {Promise<Response>}
 */
export async function send(method, path, parts = {}) {
  const giveUpAt = performance.now() + PATIENCE_MS;
  const key = storedKey();
  let response = await attempt(method, path, parts);
  const isLost = () => !response || PASSING_STATUSES.includes(response.status);
  while (isLost() && performance.now() < giveUpAt) {
    connection.report(true);
    await pause(RETRY_MS);
    response = await attempt(method, path, parts);
  }
  connection.report(isLost());
  if (!response)
    throw new ApiError(HTTP.unreachable, { message: "the server does not answer. Try again once it is back." });
  if (response.ok) return response;
  if (response.status !== HTTP.unauthorized)
    throw new ApiError(response.status, await response.json().catch(() => ({})));
  if (storedKey() === key) await connection.askForKey();
  return send(method, path, parts);
}

/**
 * The message that an RPC answers with. The functions that call this state its type.
 * @param {string} method
 * @param {string} path  below v1/
 * @param {CallParts} parts
 */
export async function call(method, path, parts = {}) {
  return (await send(method, `v1/${path}`, parts)).json();
}

/**
 * Every item of a list, page by page.
 * @param {string} path
 * @param {string} field  that holds a page's items
 * @param {CallParts} parts
 */
export async function* listed(path, field, parts = {}) {
  let pageToken;
  do {
    /** @type {Awaited<ReturnType<typeof call>>} */
    const page = await call("GET", path, { ...parts, query: { ...parts.query, pageToken } });
    yield* page[field] ?? [];
    pageToken = page.nextPageToken;
  } while (pageToken);
}

/**
 * @template T
 * @param {AsyncIterable<T>} items
 * @param {number} most
 */
export async function collected(items, most = Infinity) {
  const list = [];
  for await (const item of items) {
    if (list.push(item) >= most) break;
  }
  return list;
}
