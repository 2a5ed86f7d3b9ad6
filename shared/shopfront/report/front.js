// The plans of one search as points, and the limits that the reader has set on them.

/** @import { Criterion } from "./chart_message.js" */
/** @import { Clock } from "./clock.js" */
import { formatList, formatNumber } from "./format.js";

/**
 * A plan by its number, from 1 for the recommended one, with a value for each criterion.
 * @typedef {{number: number, values: number[]}} Point
 */

export class Front {
  /**
   * @param {Clock} clock
   * @param {Criterion[]} criteria
   * @param {Point[]} points  the recommended one first
   */
  constructor(clock, criteria, points) {
    this.clock = clock;
    this.criteria = criteria;
    this.points = points;
    this.best = criteria.map((_, column) => Math.min(...points.map(({ values }) => values[column])));
    this.worst = criteria.map((_, column) => Math.max(...points.map(({ values }) => values[column])));
    /** The most that a plan may have of each criterion. */
    this.limits = criteria.map(() => Infinity);
  }

  /** @param {Point} point */
  isWithinLimits({ values }) {
    return values.every((value, column) => value <= this.limits[column]);
  }

  get withinLimits() {
    return this.points.filter((point) => this.isWithinLimits(point));
  }

  /**
   * @param {number} column
   * @param {number} value
   */
  formatValue(column, value) {
    return this.clock.formatValue(this.criteria[column], value);
  }

  /**
   * What speaks for a plan that has no reason of its own.
   * @param {Point} point
   */
  whyChoose(point) {
    const [recommended] = this.points;
    if (point === recommended) {
      return `Of the ${formatNumber(this.points.length)} plans, it is the nearest to being best on every criterion.`;
    }
    /** @param {number} sign */
    const listed = (sign) => {
      const differing = this.criteria.filter((_, at) => Math.sign(point.values[at] - recommended.values[at]) === sign);
      return formatList(differing.map(({ words }) => words)) || "nothing";
    };
    return `Against the recommended plan it gains on ${listed(-1)} and loses on ${listed(1)}.`;
  }
}
