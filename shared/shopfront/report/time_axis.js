// The stretch of time that the Gantt charts show, and its ticks.

/** @import { Clock, Plan } from "./data.js" */
import { data } from "./data.js";
import { formatDay, formatHour, formatNumber, formatTime, roundStep } from "./format.js";

/** @typedef {{time: number, text: string, isDay?: boolean}} Tick */

// In units of time.
const SHORTEST_SPAN = 4;
// In pixels, which leaves room for a label.
const LEAST_TICK_DISTANCE = 84;
const TICK_MINUTES = [1, 5, 15, 30, 60, 120, 180, 360, 720];
const MINUTES_A_DAY = 1440;

// Factors for `view.zoom`. The last is so small that it always shows everything.
export const ZOOM = { in: 2, out: 0.5, fit: 1e-9 };

export const view = {
  from: 0,
  to: 1,
  // The limits of panning.
  first: 0,
  last: 1,

  get span() {
    return this.to - this.from;
  },

  get isZoomed() {
    return this.span < (this.last - this.first) * 0.999;
  },

  /**
   * Show all of some plans, with a small margin after them.
   * @param {Plan[]} plans
   */
  fit(plans) {
    // A large plan has too many times to spread them as arguments.
    const first = Math.min(...plans.map((plan) => plan.start.reduce((a, b) => Math.min(a, b), data.now)));
    const last = Math.max(...plans.map((plan) => plan.end.reduce((a, b) => Math.max(a, b), first + 1)));
    this.from = this.first = first;
    this.to = this.last = last + (last - first) / 100;
  },

  /**
   * Show a stretch of time, as far as it lies within the limits.
   * @param {number} from
   * @param {number} span
   */
  show(from, span) {
    const shown = Math.min(this.last - this.first, Math.max(span, SHORTEST_SPAN));
    this.from = Math.max(this.first, Math.min(from, this.last - shown));
    this.to = this.from + shown;
  },

  /**
   * @param {number} factor  above 1 to zoom in
   * @param {number} anchor  the share of the width that stays where it is
   */
  zoom(factor, anchor = 0.5) {
    const { from, span } = this;
    if (span / factor >= SHORTEST_SPAN) this.show(from + anchor * span * (1 - 1 / factor), span / factor);
  },
};

/**
 * The ticks of the view, on an axis of so many pixels.
 * @param {number} width
 */
export function timeTicks(width) {
  const leastStep = (view.span * LEAST_TICK_DISTANCE) / width;
  return data.clock ? clockTicks(data.clock, leastStep) : numberTicks(leastStep);
}

/** @param {number} leastStep */
function numberTicks(leastStep) {
  const step = roundStep(Math.max(1, leastStep));
  /** @type {Tick[]} */
  const ticks = [];
  for (let time = Math.ceil(view.from / step) * step; time <= view.to; time += step) {
    ticks.push({ time, text: formatNumber(time) });
  }
  return ticks;
}

/**
 * Midnights, and round hours or minutes between them if there is room.
 * @param {Clock} clock
 * @param {number} leastStep
 */
function clockTicks({ midnights, unitMs }, leastStep) {
  const minute = 60000 / unitMs;
  const step = TICK_MINUTES.map((minutes) => minutes * minute).find((units) => units >= leastStep);
  const daysApart = Math.ceil(leastStep / (MINUTES_A_DAY * minute));
  /** @type {Tick[]} */
  const ticks = [];
  for (const [day, midnight] of midnights.entries()) {
    const nextMidnight = midnights[day + 1] ?? midnight;
    if (nextMidnight < view.from || midnight > view.to) continue;
    if (day % daysApart === 0) ticks.push({ time: midnight, text: formatDay(midnight), isDay: true });
    if (!step) continue;
    for (let time = midnight + step; time < nextMidnight - step / 2; time += step) {
      ticks.push({ time, text: formatHour(time) });
    }
  }
  const shown = ticks.filter(({ time }) => time >= view.from && time <= view.to);
  if (step && shown.length && !shown.slice(0, 2).some((tick) => tick.isDay)) {
    // The axis must begin by naming its day, which takes the room of two labels.
    shown.splice(0, 2, { time: shown[0].time, text: formatTime(shown[0].time), isDay: true });
  }
  return shown;
}
