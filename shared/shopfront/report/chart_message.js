// The messages of chart.proto as JSON, which leaves out every field that is 0 or empty.

/** @typedef {{originTime: string, unit: string, timeZone: string}} ClockMessage */
/** @typedef {{id: string, kind: string, supply?: number}} CapacityMessage */
/** @typedef {{start?: number[], end?: number[], amount?: number[]}} LevelsMessage */
/** @typedef {{name: string, words: string, meaning: string, isTime?: boolean}} Criterion */

/**
 * @typedef {object} OperationColumns
 * @property {string[]} id
 * @property {number[]} job
 * @property {number[]} family
 * @property {number[]} optionCount
 * @property {number[]} [optionMachine]
 * @property {number[]} [running]
 * @property {number[]} [finished]
 * @property {number[]} [pinned]
 * @property {number[]} [predecessor]
 * @property {number[]} [successor]
 */

/**
 * @typedef {object} ShopChart
 * @property {ClockMessage} [clock]
 * @property {string} [timeUnit]
 * @property {number} [now]
 * @property {number} [end]
 * @property {number[]} [midnights]
 * @property {CapacityMessage[]} machines
 * @property {CapacityMessage[]} [resources]
 * @property {LevelsMessage[]} supplies
 * @property {string[]} [materials]
 * @property {{id: string, due?: number, deadline?: number, weight?: number}[]} jobs
 * @property {string[]} families
 * @property {OperationColumns} operations
 * @property {Criterion[]} criteria
 */

/** @typedef {{operation?: number[], start?: number[], end?: number[]}} OperationSpans */
/** @typedef {OperationSpans & {amount?: number[], setups?: number[]}} Holdings */
/** @typedef {{cause: string, duration: number, mostly: string}} TimeByCause */
/** @typedef {{earliestCompletion?: number, causes?: TimeByCause[], behind?: string[]}} LateReason */
/** @typedef {{processing?: number, setup?: number, utilization?: number}} CapacityUse */

/**
 * @typedef {object} PlanChart
 * @property {Record<string, number>} values
 * @property {boolean} [outline]
 * @property {string} [reason]
 * @property {number[]} machine
 * @property {number[]} start
 * @property {number[]} end
 * @property {OperationSpans} [setups]
 * @property {OperationSpans} [pauses]
 * @property {Holdings[]} [holdings]
 * @property {{time: number[], stock: number[]}[]} [stocks]
 * @property {number[]} [lateJobs]
 * @property {LateReason[]} [lateReasons]
 * @property {CapacityUse[]} [machineUses]
 * @property {CapacityUse[]} [resourceUses]
 * @property {{kind: string, id: string, evidence: string}} [bottleneck]
 */

/** @typedef {{shop: ShopChart, plan: PlanChart}} Chart */
