// A plan as the pages know it.

/** @import { OperationSpans, PlanChart } from "./chart_message.js" */
/** @import { Level, Span } from "./levels.js" */
/** @import { Shop } from "./shop.js" */
import { spanWithout, summedLevels } from "./levels.js";

/** @typedef {Level & {operation: number, isSetup: boolean}} Holding */

/**
 * Add to the list that a map has for a key.
 * @template K, V
 * @param {Map<K, V[]>} lists
 * @param {K} key
 * @param {V} value
 */
export function addToList(lists, key, value) {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/** @param {OperationSpans} columns */
function spansByOperation({ operation = [], start = [], end = [] } = {}) {
  /** @type {Map<number, Span[]>} */
  const spans = new Map();
  for (const [index, owner] of operation.entries()) addToList(spans, owner, [start[index], end[index]]);
  return spans;
}

export class Plan {
  /**
   * @param {Shop} shop
   * @param {PlanChart} message
   * @param {string} title  such as "Plan 2"
   */
  constructor(shop, message, title) {
    this.shop = shop;
    this.title = title;
    /** Whether it still lacks its setups, people, stock, load and reasons. */
    this.isOutline = message.outline ?? false;
    this.values = message.values;
    this.reason = message.reason ?? "";
    this.machine = message.machine;
    this.start = message.start;
    this.end = message.end;
    this.setups = spansByOperation(message.setups);
    this.pauses = spansByOperation(message.pauses);
    this.stocks = message.stocks ?? [];
    this.lateJobs = message.lateJobs ?? [];
    this.lateReasons = message.lateReasons ?? [];
    this.machineUses = message.machineUses ?? [];
    this.resourceUses = message.resourceUses ?? [];
    this.bottleneck = message.bottleneck;
    // A large job has too many times to spread them as arguments.
    this.completions = shop.jobs.map(({ operations }) => {
      return operations.reduce((last, operation) => Math.max(last, this.end[operation]), -Infinity);
    });
    this.first = this.start.reduce((first, start) => Math.min(first, start), shop.now);
    this.last = this.completions.reduce((last, end) => Math.max(last, end), shop.now);
    /** @type {Holding[][]} by resource */
    this.holdings = (message.holdings ?? []).map(({ operation = [], start = [], end = [], amount = [], setups }) => {
      const forSetups = new Set(setups);
      return operation.map((owner, at) => {
        return { operation: owner, start: start[at], end: end[at], amount: amount[at], isSetup: forSetups.has(at) };
      });
    });
  }

  /** The moment that charts mark as now. */
  get present() {
    return this.shop.now;
  }

  /**
   * How long after its due date a job ends: below 0 if it is early, and null if it has none.
   * @param {number} job
   */
  latenessOf(job) {
    const { due } = this.shop.jobs[job];
    return due === null ? null : this.completions[job] - due;
  }

  /**
   * When an operation is worked on.
   * @param {number} operation
   * @returns {Span[]}
   */
  stretchesOf(operation) {
    /** @type {Span} */
    const whole = [this.start[operation], this.end[operation]];
    const pauses = this.pauses.get(operation);
    return pauses ? spanWithout(whole, pauses) : [whole];
  }

  /**
   * The ids of who and what does an operation, or else its setup.
   * @param {number} operation
   */
  resourcesOf(operation, ofSetup = false) {
    /** @param {Holding} holding */
    const isOwn = (holding) => holding.operation === operation && holding.isSetup === ofSetup;
    return this.shop.resources.filter((_, resource) => this.holdings[resource]?.some(isOwn)).map(({ id }) => id);
  }

  /** For each machine, how many of its places work and setups take. */
  machineLoads() {
    /** @type {Level[][]} */
    const parts = this.shop.machines.map(() => []);
    for (const [operation, machine] of this.machine.entries()) {
      const spans = [...(this.setups.get(operation) ?? []), ...this.stretchesOf(operation)];
      parts[machine].push(...spans.map(([start, end]) => ({ start, end, amount: 1 })));
    }
    return parts.map(summedLevels);
  }

  /**
   * How much of a resource is held.
   * @param {number} resource
   */
  resourceLoad(resource) {
    return summedLevels(this.holdings[resource]);
  }

  /**
   * @param {number} material
   * @returns {Level[]}
   */
  stockOf(material) {
    const { time, stock } = this.stocks[material];
    return time.map((start, step) => ({ start, end: time[step + 1] ?? Infinity, amount: stock[step] }));
  }

  /**
   * Where another plan has an operation, in this plan's time. That plan may be for another revision of the shop.
   * @param {Plan} other
   * @param {number} operation
   */
  placeIn(other, operation) {
    const { shop } = this;
    const twin = other.shop.findOperation(shop.jobOf(operation).id, shop.operations.id[operation]);
    if (twin === undefined) return null;
    const start = shop.clock.timeAt(other.shop.clock.moment(other.start[twin]));
    return { machine: other.shop.machines[other.machine[twin]].id, start };
  }

  /**
   * The operations still to begin that another plan has on another machine, at another time, or not at all.
   * @param {Plan} other
   */
  differencesFrom(other) {
    return new Set(
      [...this.start.keys()].filter((operation) => {
        if (this.shop.hasBegun(operation)) return false;
        const place = this.placeIn(other, operation);
        const machine = this.shop.machines[this.machine[operation]].id;
        return place?.machine !== machine || Math.abs(place.start - this.start[operation]) >= 1;
      }),
    );
  }
}
