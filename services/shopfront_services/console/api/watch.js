// Watches, which are server-sent events. EventSource could send a key only in the URL, so they are fetched.

import { ApiError, HTTP, RETRY_MS, pause, send } from "./http.js";

const LASTING_STATUSES = [HTTP.badRequest, HTTP.notFound];

/**
 * The data of a response's events, until it ends, breaks off or brings an error.
 * @param {Response} response
 */
async function* eventsOf({ body }) {
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (;;) {
    const { value } = await reader.read().catch(() => ({ value: undefined }));
    if (value === undefined) return;
    const events = (rest + value).split("\n\n");
    rest = events.pop() ?? "";
    for (const lines of events.map((event) => event.split("\n"))) {
      if (lines.includes("event: error")) return;
      const data = lines.filter((line) => line.startsWith("data:")).map((line) => line.slice("data:".length));
      if (data.length) yield JSON.parse(data.join("\n"));
    }
  }
}

/** @param {boolean} isHidden */
function untilHidden(isHidden) {
  return new Promise((resolve) => {
    if (document.hidden === isHidden) resolve(undefined);
    else document.addEventListener("visibilitychange", resolve, { once: true });
  });
}

/**
 * A resource now and whenever it changes, through any loss of the server. Throws if it is gone, or on the signal.
 * @param {string} name
 * @param {AbortSignal} signal
 * @param {Record<string, boolean>} query
 */
export async function* watched(name, signal, query = {}) {
  for (;;) {
    // A browser has six connections for all its tabs on one server, so a hidden tab gives its own up.
    await untilHidden(false);
    const hiding = new AbortController();
    untilHidden(true).then(() => hiding.abort());
    try {
      const either = AbortSignal.any([signal, hiding.signal]);
      yield* eventsOf(await send("GET", `v1/${name}:watch`, { query, signal: either }));
    } catch (error) {
      const isLasting = error instanceof ApiError && LASTING_STATUSES.includes(error.httpStatus);
      if (isLasting) throw error;
    } finally {
      hiding.abort();
    }
    signal.throwIfAborted();
    await pause(RETRY_MS);
  }
}
