// What the forms with a row for each criterion share.

/** @import { Front } from "../report/front.js" */
import { numberInput } from "../forms/fields.js";
import { element } from "../report/dom.js";
import { capitalized, formatNumber } from "../report/format.js";

/**
 * A criterion with its unit, and the range that the plans have.
 * @param {Front} front
 * @param {number} column
 */
export function criterionCell({ clock, criteria, best, worst }, column) {
  const range = `plans have ${formatNumber(best[column])} to ${formatNumber(worst[column])}`;
  return element("div", {}, capitalized(clock.titleOf(criteria[column])), element("small", { class: "quiet" }, range));
}

/**
 * @param {Front} front
 * @param {number[]} weights
 */
export function weightInputs({ criteria }, weights = []) {
  return criteria.map(({ words }, at) => numberInput(weights[at] ?? 1, { "aria-label": `Importance of ${words}` }));
}

/**
 * One plan's value on each criterion.
 * @param {Front} front
 * @param {number} index  of its point
 */
export function measureList(front, index) {
  const items = front.criteria.flatMap(({ words }, column) => [
    element("dt", {}, capitalized(words)),
    element("dd", {}, front.formatValue(column, front.points[index].values[column])),
  ]);
  return element("dl", { class: "measures" }, ...items);
}

/** @param {Front} front */
export const criterionNames = ({ criteria }) => criteria.map(({ name }) => name);
