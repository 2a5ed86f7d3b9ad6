// The calls on instances and on the files that they are read from.

/** @import { Criterion } from "../report/chart_message.js" */
/** @import { ImportOptions, ImportPreview, InstanceHead, Job } from "./messages.js" */
import { call, listed, send } from "./http.js";

const JOBS_IN_A_PAGE = 250;

/** @type {(name: string) => Promise<InstanceHead>} */
export const getInstanceHead = (name) => call("GET", name, { query: { view: "INSTANCE_VIEW_WITHOUT_JOBS" } });

/**
 * @param {string} instance
 * @param {string} id
 * @returns {Promise<Job>}
 */
export async function findJob(instance, id) {
  for await (const job of listed(`${instance}/jobs`, "jobs", { query: { pageSize: JOBS_IN_A_PAGE } })) {
    if (job.id === id) return job;
  }
  throw new Error(`there is no order "${id}".`);
}

/**
 * How files would be read. Nothing is stored.
 * @type {(files: File[], options: ImportOptions, signal: AbortSignal) => Promise<ImportPreview>}
 */
export const previewImport = (files, options, signal) => {
  return call("POST", "instances:import", { body: { options, preview: true }, files, signal });
};

/** @returns {Promise<{displayName: string}>} */
export const getExample = async () => (await send("GET", "example.json")).json();

/** @returns {Promise<Criterion[]>} */
export const getCriteria = async () => (await send("GET", "criteria.json")).json();
