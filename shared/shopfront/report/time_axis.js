// The stretch of time that Gantt charts show, and its ticks.

/** @import { Plan } from "./plan.js" */
/** @import { Shop } from "./shop.js" */
import { formatNumber, roundStep } from "./format.js";

/** @typedef {{time: number, text: string, isDay?: boolean}} Tick */

// In units of time.
const SHORTEST_SPAN = 4;
// In pixels, which leaves room for a label.
const LEAST_TICK_DISTANCE = 84;
const TICK_MINUTES = [1, 5, 15, 30, 60, 120, 180, 360, 720];
const MINUTES_A_DAY = 1440;
// At first the view holds at most so many operations of the usual length, so that bars can be read.
const READABLE_OPERATIONS = 48;
// The shares of the view that lie before the present, and after the last work.
const VIEW_MARGINS = { past: 0.04, end: 0.02 };

/** What one or more charts show. It sends "change" when it moves. */
export class TimeView extends EventTarget {
  from = 0;
  to = 1;
  // The limits of panning.
  first = 0;
  last = 1;
  /** @type {Plan[]} */
  plans = [];

  get span() {
    return this.to - this.from;
  }

  /**
   * Take the limits from some plans of one shop. The view stays on the dates that it shows, if it shows any yet.
   * @param {Plan[]} plans
   */
  cover(plans) {
    const before = this.plans[0]?.shop.clock;
    const { clock, end } = plans[0].shop;
    this.plans = plans;
    this.first = Math.min(...plans.map((plan) => plan.first));
    this.last = Math.max(end, this.endOfWork);
    if (before) this.show(clock.timeAt(before.moment(this.from)), (this.span * before.unitMs) / clock.unitMs);
    else this.showPresent(this.readableSpan());
  }

  get endOfWork() {
    const last = Math.max(this.first + 1, ...this.plans.map((plan) => plan.last));
    return last + (last - this.first) * VIEW_MARGINS.end;
  }

  readableSpan() {
    const { start, end, shop } = this.plans[0];
    const lengths = Float64Array.from(start, (time, operation) => end[operation] - time).sort();
    const usual = lengths[lengths.length >> 1] || Infinity;
    const rest = (this.endOfWork - shop.now) * (1 + VIEW_MARGINS.past);
    return Math.min(usual * READABLE_OPERATIONS, rest, this.endOfWork - this.first);
  }

  showAll() {
    this.show(this.first, this.endOfWork - this.first);
  }

  showPresent(span = this.span) {
    this.show(this.plans[0].present - span * VIEW_MARGINS.past, span);
  }

  /**
   * Pan and zoom out until a stretch of time is in view, unless it is.
   * @param {number} from
   * @param {number} to
   */
  include(from, to) {
    if (this.from <= from && to <= this.to) return;
    const span = Math.max(this.span, (to - from) * (1 + 2 * VIEW_MARGINS.past));
    this.show((from + to - span) / 2, span);
  }

  /**
   * Show a stretch of time, as far as it lies within the limits.
   * @param {number} from
   * @param {number} span
   */
  show(from, span = this.span) {
    const shown = Math.min(this.last - this.first, Math.max(span, SHORTEST_SPAN));
    this.from = Math.max(this.first, Math.min(from, this.last - shown));
    this.to = this.from + shown;
    this.dispatchEvent(new Event("change"));
  }

  /**
   * @param {number} factor  above 1 to zoom in
   * @param {number} anchor  the share of the width that stays where it is
   */
  zoom(factor, anchor = 0.5) {
    const { from, span } = this;
    if (span / factor >= SHORTEST_SPAN) this.show(from + anchor * span * (1 - 1 / factor), span / factor);
  }

  /**
   * The ticks on an axis of so many pixels.
   * @param {number} width
   */
  ticks(width) {
    const { shop } = this.plans[0];
    const leastStep = (this.span * LEAST_TICK_DISTANCE) / width;
    return shop.clock.hasDates ? clockTicks(this, shop, leastStep) : numberTicks(this, leastStep);
  }
}

/**
 * @param {TimeView} view
 * @param {number} leastStep
 */
function numberTicks(view, leastStep) {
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
 * @param {TimeView} view
 * @param {Shop} shop
 * @param {number} leastStep
 */
function clockTicks(view, { midnights, clock }, leastStep) {
  const minute = 60000 / clock.unitMs;
  const step = TICK_MINUTES.map((minutes) => minutes * minute).find((units) => units >= leastStep);
  const daysApart = Math.ceil(leastStep / (MINUTES_A_DAY * minute));
  /** @type {Tick[]} */
  const ticks = [];
  for (const [day, midnight] of midnights.entries()) {
    const nextMidnight = midnights[day + 1] ?? midnight;
    if (nextMidnight < view.from || midnight > view.to) continue;
    if (day % daysApart === 0) ticks.push({ time: midnight, text: clock.formatDay(midnight), isDay: true });
    if (!step) continue;
    for (let time = midnight + step; time < nextMidnight - step / 2; time += step) {
      if (time >= view.from && time <= view.to) ticks.push({ time, text: clock.formatHour(time) });
    }
  }
  const shown = ticks.filter(({ time }) => time >= view.from && time <= view.to);
  if (step && shown.length && !shown.slice(0, 2).some((tick) => tick.isDay)) {
    // The axis must begin by naming its day, which takes the room of two labels.
    shown.splice(0, 2, { time: shown[0].time, text: clock.formatTime(shown[0].time), isDay: true });
  }
  return shown;
}
