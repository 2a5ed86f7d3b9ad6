// What the reader has chosen to see.

/** @import { Plan } from "./data.js" */
import { data, familyOf, jobOf } from "./data.js";

/**
 * @typedef {object} State
 * @property {Plan} plan  the plan that is shown
 * @property {Plan | null} other  the plan that it is compared with
 * @property {number[]} limits  the most that a plan may have of each criterion
 * @property {string} rows  "machine" or "order"
 * @property {string} search  in lower case
 */

/** @type {State} */
export const state = {
  plan: data.plans[0],
  other: null,
  limits: data.criteria.map(() => Infinity),
  rows: "machine",
  search: "",
};

const searchTexts = data.operations.id.map((id, operation) =>
  `${jobOf(operation).id}\n${id}\n${familyOf(operation)}`.toLowerCase(),
);

/** @param {number} operation */
export const matchesSearch = (operation) => searchTexts[operation].includes(state.search);

/** @param {Plan} plan */
export const isWithinLimits = (plan) => plan.values.every((value, column) => value <= state.limits[column]);
