// The calls on schedules, their drafts and their versions.

/** @import { DispatchEntry, Draft, Fields, PlanDifference, PromiseAnswer } from "./messages.js" */
/** @import { Run, Schedule, Version } from "./messages.js" */
import { HTTP, call, collected, hasStatus, listed, newRequestId, send } from "./http.js";
import { watched } from "./watch.js";

/** @typedef {Record<string, string | number | boolean | undefined>} DispatchQuery */

const FINAL_STATES = ["RUN_STATE_SUCCEEDED", "RUN_STATE_CANCELLED", "RUN_STATE_FAILED"];

/**
 * The last part of a resource's name.
 * @param {string} name
 */
export const idOf = (name) => name.slice(name.lastIndexOf("/") + 1);

/** @returns {Promise<Schedule[]>} */
export const listSchedules = () => collected(listed("schedules", "schedules"));

/** @type {(name: string) => Promise<Schedule>} */
export const getSchedule = (name) => call("GET", name);

/** @type {(body: Fields) => Promise<Schedule>} */
export const createSchedule = (body) => call("POST", "schedules", { body, query: { requestId: newRequestId() } });

/**
 * Replace some settings. One that is undefined is cleared.
 * @type {(name: string, body: Fields) => Promise<Schedule>}
 */
export const updateSchedule = (name, body) => {
  return call("PATCH", name, { body, query: { updateMask: Object.keys(body).join() } });
};

/**
 * Delete something, unless it is gone already.
 * @param {string} name
 * @param {Record<string, boolean>} query
 */
export async function remove(name, query = {}) {
  try {
    await call("DELETE", name, { query });
  } catch (error) {
    if (!hasStatus(error, HTTP.notFound)) throw error;
  }
}

/** @type {(schedule: string) => Promise<Draft[]>} */
export const listDrafts = (schedule) => collected(listed(`${schedule}/drafts`, "drafts", { query: { pageSize: 100 } }));

/** @type {(name: string) => Promise<Draft>} */
export const getDraft = (name) => call("GET", name);

/** @type {(schedule: string, request: Fields, files?: File[]) => Promise<Draft>} */
export const createDraft = (schedule, request, files) => {
  return call("POST", `${schedule}/drafts`, { body: { ...request, requestId: newRequestId() }, files });
};

/** @type {(name: string, planNumber: number, note: string) => Promise<Schedule>} */
export const publishDraft = (name, planNumber, note) => {
  return call("POST", `${name}:publish`, { body: { planNumber, note, requestId: newRequestId() } });
};

/** @type {(name: string) => Promise<Run>} */
export const stopRun = (name) => call("POST", `${name}:cancel`, { body: {} });

/**
 * A run once it has ended.
 * @param {string} name
 * @param {AbortSignal} signal
 * @param {(run: Run) => void} onProgress
 * @returns {Promise<Run>}
 */
export async function endedRun(name, signal, onProgress = () => {}) {
  for await (const run of watched(name, signal, { queueMoves: true })) {
    if (FINAL_STATES.includes(run.state)) return run;
    onProgress(run);
  }
  throw new Error("A watch ends only by throwing.");
}

/** @type {(schedule: string) => Promise<Version[]>} */
export const listVersions = (schedule) => {
  return collected(listed(`${schedule}/versions`, "versions", { query: { pageSize: 1000 } }));
};

/** @type {(name: string) => Promise<Version>} */
export const getVersion = (name) => call("GET", name);

/** @type {(name: string, etag: string) => Promise<Schedule>} */
export const restoreVersion = (name, etag) => {
  return call("POST", `${name}:restore`, { body: { etag, requestId: newRequestId() } });
};

/** @type {(schedule: string, plan: string, basePlan: string, signal: AbortSignal) => Promise<PlanDifference>} */
export const comparePlans = (schedule, plan, basePlan, signal) => {
  return call("GET", `${schedule}:comparePlans`, { query: { plan, basePlan }, signal });
};

/** @type {(schedule: string, inquiry: Fields) => Promise<PromiseAnswer>} */
export const promiseDate = (schedule, inquiry) => call("POST", `${schedule}:promiseDate`, { body: inquiry });

/** @type {(schedule: string, query: DispatchQuery, most: number, signal: AbortSignal) => Promise<DispatchEntry[]>} */
export const listDispatchEntries = (schedule, query, most, signal) => {
  const parts = { query: { ...query, pageSize: most }, signal };
  return collected(listed(`${schedule}/dispatchEntries`, "entries", parts), most);
};

/** @type {(schedule: string, query: DispatchQuery) => Promise<Blob>} */
export const exportDispatchList = async (schedule, query) => {
  return (await send("GET", `v1/${schedule}/dispatchEntries:export`, { query })).blob();
};
