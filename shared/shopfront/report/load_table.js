// Load against capacity, in all and day by day.

/** @import { CapacityUse } from "./chart_message.js" */
/** @import { Level, Span } from "./levels.js" */
/** @import { Plan } from "./plan.js" */
/** @import { Capacity } from "./shop.js" */
/** @import { Column } from "./table.js" */
import { element, styled } from "./dom.js";
import { formatNumber, formatPercent } from "./format.js";
import { areaWithin, levelsWithin } from "./levels.js";
import { growingTable } from "./table.js";

/** @typedef {Capacity & {use: CapacityUse, load: () => Level[]}} Loaded */

// A longer plan is shown by week, and one without dates in so many equal periods.
const MOST_DAY_COLUMNS = 70;
const PLAIN_PERIODS = 10;
// The least share of the capacity for each shade.
const SHADES = [0.005, 0.5, 0.75, 0.9];

/**
 * The columns' spans of time, from the present to the end of the plan.
 * @param {Plan} plan
 * @returns {{span: Span, title: string[]}[]}
 */
function periodsOf({ shop, last }) {
  const { clock, now } = shop;
  if (!clock.hasDates) {
    const length = Math.max(1, Math.ceil((last - now) / PLAIN_PERIODS));
    const starts = Array.from({ length: Math.ceil((last - now) / length) }, (_, index) => now + index * length);
    return starts.map((start) => ({ span: [start, Math.min(last, start + length)], title: ["from", `${start}`] }));
  }
  const days = shop.midnights.filter((midnight, day) => shop.midnights[day + 1] > now && midnight < last);
  const isByWeek = days.length > MOST_DAY_COLUMNS;
  const starts = days.filter((_, day) => !isByWeek || day % 7 === 0);
  const weekday = clock.formatter({ weekday: "short" });
  const date = clock.formatter({ day: "numeric", month: "short" });
  const end = shop.midnights.find((midnight) => midnight >= last) ?? last;
  return starts.map((start, index) => ({
    span: [Math.max(now, start), starts[index + 1] ?? end],
    title: [isByWeek ? "Week of" : weekday(start), date(start)],
  }));
}

/**
 * @param {Plan} plan
 * @returns {Loaded[]}
 */
export function loadedMachines(plan) {
  const loads = plan.machineLoads();
  return plan.shop.machines.map((each, index) => ({ ...each, use: plan.machineUses[index], load: () => loads[index] }));
}

/**
 * @param {Plan} plan
 * @returns {Loaded[]}
 */
export function loadedResources(plan) {
  return plan.shop.resources.map((each, index) => {
    return { ...each, use: plan.resourceUses[index], load: () => plan.resourceLoad(index) };
  });
}

/**
 * @param {Plan} plan
 * @param {Level[]} load
 * @param {Level[]} supply
 * @param {Span} span
 */
function loadCell({ shop }, load, supply, [from, to]) {
  const available = areaWithin(supply, from, to);
  if (!available) return element("span", { class: "heat shut", title: "closed" }, "–");
  // A tool is also held while it is away, which is no load.
  const used = levelsWithin(supply, from, to).reduce((sum, { start, end }) => {
    return sum + areaWithin(load, Math.max(from, start), Math.min(to, end));
  }, 0);
  const shade = SHADES.filter((least) => used / available >= least).length;
  const title = `${shop.clock.formatDuration(used)} of ${shop.clock.formatDuration(available)}`;
  return element("span", { class: `heat shade-${shade}`, title }, formatNumber(Math.round((100 * used) / available)));
}

/** @param {CapacityUse} use */
function utilizationBar({ processing = 0, setup = 0, utilization = 0 }) {
  /** @type {(kind: string, time: number) => Element} */
  const part = (kind, time) => {
    return styled(element("span", { class: kind }), { width: `${(100 * utilization * time) / (processing + setup)}%` });
  };
  const parts = utilization ? [part("work", processing), part("setup", setup)] : [];
  return element("span", { class: "meter" }, element("span", { class: "bar" }, ...parts), formatPercent(utilization));
}

/**
 * A row for each, the busiest first, with the share of its capacity that is taken in each period.
 * @param {Plan} plan
 * @param {string} title  of the first column
 * @param {Loaded[]} capacities
 * @param {number} firstCount
 */
export function loadTable(plan, title, capacities, firstCount = 25) {
  const { clock } = plan.shop;
  const periods = periodsOf(plan);
  /** @type {Column[]} */
  const dayColumns = periods.map(({ title: [above, below] }) => {
    return [element("span", {}, above, element("br"), below), "day"];
  });
  const busiestFirst = capacities.toSorted((one, other) => (other.use.utilization ?? 0) - (one.use.utilization ?? 0));
  /** @param {Loaded} capacity */
  const cellsOf = ({ id, kind, supply, use, load }) => {
    const levels = load();
    const isPlain = kind === "machine" || kind === "person";
    return [
      element("span", {}, id, !isPlain && element("small", { class: "quiet" }, ` ${kind}`)),
      utilizationBar(use),
      clock.formatDuration(use.processing ?? 0),
      clock.formatDuration(use.setup ?? 0),
      ...periods.map(({ span }) => loadCell(plan, levels, supply, span)),
    ];
  };
  /** @type {Column[]} */
  const columns = [[title, "id"], "Busy", ["Work", "number"], ["Setups", "number"], ...dayColumns];
  return element("div", { class: "load" }, growingTable(columns, busiestFirst, cellsOf, firstCount));
}
