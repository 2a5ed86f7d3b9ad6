// Lays a plan out in the rows of a Gantt chart.

/** @import { Level, Span } from "./levels.js" */
/** @import { Holding, Plan } from "./plan.js" */
import { compareIds } from "./format.js";
import { addToList } from "./plan.js";

/** @typedef {"machine" | "person" | "order" | "material"} RowKind */
/**
 * An operation or its setup, with the stretches in which it goes on.
 * @typedef {{operation: number, isSetup: boolean, start: number, end: number, stretches: Span[], lane: number}} Bar
 */
/**
 * A row shows bars, in the order of their starts, or else a profile: an amount over time.
 * @typedef {object} Row
 * @property {string} id
 * @property {string} remark  beside or under the id
 * @property {number} index  of its machine, resource, job or material
 * @property {Bar[]} bars
 * @property {number} lanes  how many bars lie side by side at most
 * @property {Level[] | null} supply  null if it is never closed
 * @property {Level[] | null} profile
 * @property {number} top  in pixels, like the height
 * @property {number} height
 */

// In pixels. The lanes of a row share `ofLanes`, but none gets lower than `leastLane`.
const ROW_HEIGHTS = { least: 22, most: 34, profile: 52, lane: 20, leastLane: 5, ofLanes: 160 };
// A crew with more work side by side is shown by its profile alone.
const MOST_LANES_OF_A_CREW = 8;
const RESOURCE_KINDS = ["person", "crew", "tool"];

/**
 * @param {number} operation
 * @param {boolean} isSetup
 * @param {Span[]} stretches
 * @param {Span} extent
 * @returns {Bar}
 */
function barOf(operation, isSetup, stretches, [start, end] = [stretches[0][0], stretches[stretches.length - 1][1]]) {
  return { operation, isSetup, start, end, stretches, lane: 0 };
}

/**
 * @param {Plan} plan
 * @param {number} operation
 */
function workBar(plan, operation) {
  return barOf(operation, false, plan.stretchesOf(operation), [plan.start[operation], plan.end[operation]]);
}

/**
 * Give each bar the first lane in which its stretches are free. Returns how many lanes that takes.
 * @param {Bar[]} bars  by start
 */
function assignLanes(bars) {
  /** @type {number[]} */
  const ends = [];
  for (const bar of bars) {
    const free = ends.findIndex((end) => end <= bar.start);
    bar.lane = free < 0 ? ends.length : free;
    ends[bar.lane] = bar.end;
  }
  return Math.max(1, ends.length);
}

/**
 * @param {Pick<Row, "id" | "index"> & Partial<Row>} parts
 * @param {boolean} hasLanes
 * @returns {Row}
 */
function rowOf({ bars = [], ...parts }, hasLanes = true) {
  bars.sort((one, other) => one.start - other.start);
  const lanes = hasLanes ? assignLanes(bars) : 1;
  return { remark: "", supply: null, profile: null, top: 0, height: 0, bars, lanes, ...parts };
}

/** @param {Plan} plan */
function machineRows(plan) {
  /** @type {Bar[][]} */
  const bars = plan.shop.machines.map(() => []);
  for (const [operation, machine] of plan.machine.entries()) {
    const setup = plan.setups.get(operation);
    if (setup) bars[machine].push(barOf(operation, true, setup));
    bars[machine].push(workBar(plan, operation));
  }
  const rows = plan.shop.machines.map(({ id, kind, supply }, index) => {
    const isCentre = kind === "work centre";
    const remark = isCentre && supply.length ? `${supply[0].amount} at once` : "";
    return rowOf({ id, index, remark, supply, bars: bars[index] }, isCentre);
  });
  return rows.sort((one, other) => compareIds(one.id, other.id));
}

/**
 * One bar for all that an operation holds of a resource, and one for its setup.
 * @param {Holding[]} holdings
 */
function heldBars(holdings) {
  return [false, true].flatMap((isSetup) => {
    /** @type {Map<number, Span[]>} */
    const stretches = new Map();
    for (const each of holdings) {
      if (each.isSetup === isSetup) addToList(stretches, each.operation, [each.start, each.end]);
    }
    return [...stretches].map(([operation, spans]) => barOf(operation, isSetup, spans));
  });
}

/** @param {Plan} plan */
function resourceRows(plan) {
  const resources = [...plan.shop.resources.entries()].sort(([, one], [, other]) => {
    return RESOURCE_KINDS.indexOf(one.kind) - RESOURCE_KINDS.indexOf(other.kind) || compareIds(one.id, other.id);
  });
  return resources.flatMap(([index, { id, kind, supply }]) => {
    const remark = kind === "person" ? "" : kind;
    const work = rowOf({ id, index, remark, supply, bars: heldBars(plan.holdings[index]) });
    if (!supply.some(({ amount }) => amount > 1)) return [work];
    const load = rowOf({ id, index, remark: `${kind}, in use`, supply, profile: plan.resourceLoad(index) });
    return work.lanes > MOST_LANES_OF_A_CREW ? [load] : [load, { ...work, remark: "its work" }];
  });
}

/** @param {Plan} plan */
function orderRows(plan) {
  return plan.shop.jobs.map(({ id, operations }, index) => {
    const remark = (plan.latenessOf(index) ?? 0) > 0 ? "late" : "";
    return rowOf({ id, index, remark, bars: operations.map((operation) => workBar(plan, operation)) });
  });
}

/** @param {Plan} plan */
function materialRows(plan) {
  return plan.shop.materials.map((id, index) => rowOf({ id, index, remark: "in stock", profile: plan.stockOf(index) }));
}

const ROW_MAKERS = { machine: machineRows, person: resourceRows, order: orderRows, material: materialRows };

/**
 * The rows that `isShown` accepts. Few rows are made higher, to fill the room.
 * @param {Plan} plan
 * @param {RowKind} kind
 * @param {(row: Row) => boolean} isShown
 * @param {number} room  in pixels
 */
export function ganttRows(plan, kind, isShown, room) {
  const rows = ROW_MAKERS[kind](plan).filter(isShown);
  const { least, most, profile, lane, leastLane, ofLanes } = ROW_HEIGHTS;
  const plain = Math.max(least, Math.min(most, Math.floor(room / rows.reduce((sum, row) => sum + row.lanes, 0))));
  let top = 0;
  for (const row of rows) {
    const laneHeight = Math.max(leastLane, Math.min(lane, Math.floor(ofLanes / row.lanes)));
    row.height = row.profile ? profile : Math.max(plain, row.lanes * laneHeight);
    row.top = top;
    top += row.height;
  }
  return rows;
}
