// The report's data, as data.py writes it. Times are in the shop's units; jobs, operations and machines are indices.

/**
 * @typedef {object} Clock
 * @property {number} originMs  the moment of time 0
 * @property {number} unitMs
 * @property {string} zone
 * @property {string} unit
 * @property {number[]} midnights
 */

/**
 * @typedef {object} LateReason
 * @property {number} earliest  the job's completion in an empty shop
 * @property {[string, number][]} causes  each with its time, the longest first
 * @property {string[]} queueAt  the machine at which it queues longest, if it queues
 * @property {string[]} behind  the jobs that it waits for longest
 */

/** @typedef {[processing: number, setup: number, open: number]} MachineUse */

/**
 * @typedef {object} Plan
 * @property {number} number  from 1 for the recommended plan
 * @property {number[]} values  by criterion
 * @property {string} reason
 * @property {number[]} machine  by operation
 * @property {number[]} start  by operation
 * @property {number[]} end  by operation
 * @property {Record<number, number>} setupStart  of the operations that have a setup
 * @property {number[]} completion  by job
 * @property {number[]} late  the late jobs, the gravest first
 * @property {LateReason[]} reasons  for the first of those
 * @property {MachineUse[]} use  by machine
 */

/** @typedef {{id: string, due: number | null, weight: number}} Job */

/**
 * @typedef {object} ReportData
 * @property {Clock | null} clock  null if the shop has no dates
 * @property {number} now
 * @property {boolean} isProved
 * @property {number} planCount  of the result, which may have more than `plans`
 * @property {{words: string, isTime: boolean, bound: number | null}[]} criteria
 * @property {{id: string, closed: number}[]} machines  each with an index into `closed`
 * @property {[from: number, to: number][][]} closed  each calendar's closed times
 * @property {Job[]} jobs
 * @property {string[]} families
 * @property {{id: string[], job: number[], family: number[], begun: number[]}} operations
 * @property {Plan[]} plans
 */

/** @type {ReportData} */
export const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @param {number} column */
const valuesOf = (column) => data.plans.map((plan) => plan.values[column]);

export const bestValues = data.criteria.map((_, column) => Math.min(...valuesOf(column)));
export const worstValues = data.criteria.map((_, column) => Math.max(...valuesOf(column)));
export const hasFamilies = data.families.length > 1;

/** @param {number} operation */
export const jobOf = (operation) => data.jobs[data.operations.job[operation]];

/** @param {number} operation */
export const familyOf = (operation) => data.families[data.operations.family[operation]];
