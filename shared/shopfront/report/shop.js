// A shop as the pages know it. Times are in its units; jobs, operations, machines and resources are indices.

/** @import { CapacityMessage, ShopChart } from "./chart_message.js" */
/** @import { Level } from "./levels.js" */
import { Clock } from "./clock.js";

/** @typedef {{id: string, due: number | null, deadline: number | null, weight: number, operations: number[]}} Job */
/**
 * A machine or a resource.
 * @typedef {{id: string, kind: string, supply: Level[]}} Capacity
 */

export class Shop {
  /** @param {ShopChart} message */
  constructor(message) {
    const { operations } = message;
    this.clock = new Clock(message.clock, message.timeUnit);
    this.now = message.now ?? 0;
    /** The time until which supplies are known. */
    this.end = message.end ?? 0;
    this.midnights = message.midnights ?? [];
    this.criteria = message.criteria;
    this.materials = message.materials ?? [];
    this.families = message.families;

    const supplies = message.supplies.map(({ start = [], end = [], amount = [] }) => {
      return start.map((time, index) => ({ start: time, end: end[index], amount: amount[index] }));
    });
    /** @type {(capacity: CapacityMessage) => Capacity} */
    const capacity = ({ id, kind, supply = 0 }) => ({ id, kind, supply: supplies[supply] });
    this.machines = message.machines.map(capacity);
    this.resources = (message.resources ?? []).map(capacity);

    /** @type {Job[]} */
    this.jobs = message.jobs.map(({ id, due, deadline, weight = 0 }) => {
      return { id, due: due ?? null, deadline: deadline ?? null, weight, operations: [] };
    });
    for (const [operation, job] of operations.job.entries()) this.jobs[job].operations.push(operation);
    this.jobIndex = new Map(this.jobs.map(({ id }, index) => [id, index]));

    this.operations = operations;
    this.running = new Set(operations.running);
    this.finished = new Set(operations.finished);
    this.pinned = new Set(operations.pinned);
    let optionCount = 0;
    this.optionEnds = operations.optionCount.map((count) => (optionCount += count));
  }

  get hasFamilies() {
    return this.families.length > 1;
  }

  /** @param {number} operation */
  jobOf(operation) {
    return this.jobs[this.operations.job[operation]];
  }

  /** @param {number} operation */
  familyOf(operation) {
    return this.families[this.operations.family[operation]];
  }

  /** @param {number} operation */
  hasBegun(operation) {
    return this.running.has(operation) || this.finished.has(operation);
  }

  /**
   * The machines that can do an operation.
   * @param {number} operation
   */
  machinesFor(operation) {
    return this.operations.optionMachine?.slice(this.optionEnds[operation - 1] ?? 0, this.optionEnds[operation]) ?? [];
  }

  /**
   * An operation's index, by its job's id and its own.
   * @param {string} job
   * @param {string} id
   */
  findOperation(job, id) {
    return this.jobs[this.jobIndex.get(job) ?? -1]?.operations.find((each) => this.operations.id[each] === id);
  }

  /**
   * The precedences that lead into, through and out of a job.
   * @param {number} job
   * @returns {[before: number, after: number][]}
   */
  linksOf(job) {
    const { predecessor = [], successor = [], job: jobs } = this.operations;
    const own = [...predecessor.keys()].filter((link) => [predecessor, successor].some((e) => jobs[e[link]] === job));
    return own.map((link) => [predecessor[link], successor[link]]);
  }

  /**
   * @param {string[]} names
   */
  criteriaNamed(names) {
    return names.flatMap((name) => this.criteria.filter((criterion) => criterion.name === name));
  }

  /** @param {number} operation */
  nameOf(operation) {
    return `${this.jobOf(operation).id}, operation ${this.operations.id[operation]}`;
  }
}
