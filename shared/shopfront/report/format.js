// Numbers, times and durations as text.

import { data } from "./data.js";

// Seconds are shown only below this many, and minutes only below this many hours.
const MOST_SECONDS_SHOWN = 600;
const MOST_HOURS_WITH_MINUTES = 100;

const numberFormat = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

/** @param {number} value */
export const formatNumber = (value) => numberFormat.format(value);

/** @param {number} share */
export const formatPercent = (share) => `${Math.round(100 * share)}%`;

/**
 * Such as "1 plan" or "1,200 plans".
 * @param {number} count
 * @param {string} noun
 */
export const formatCount = (count, noun) => `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;

/**
 * A function that writes a time with these fields in the shop's zone, or as a number if the shop has no dates.
 * @param {Intl.DateTimeFormatOptions} fields
 * @returns {(time: number) => string}
 */
function timeFormatter(fields) {
  const { clock } = data;
  if (!clock) return formatNumber;
  const format = new Intl.DateTimeFormat("en-GB", { ...fields, timeZone: clock.zone });
  return (time) => format.format(clock.originMs + time * clock.unitMs);
}

/** @type {Intl.DateTimeFormatOptions} */
const DAY_FIELDS = { weekday: "short", day: "numeric", month: "short" };
/** @type {Intl.DateTimeFormatOptions} */
const HOUR_FIELDS = { hour: "2-digit", minute: "2-digit" };

export const formatDay = timeFormatter(DAY_FIELDS);
export const formatHour = timeFormatter(HOUR_FIELDS);
export const formatTime = timeFormatter({ ...DAY_FIELDS, ...HOUR_FIELDS });

/**
 * Such as "45 s", "2 h 5 min" or "130 h".
 * @param {number} units
 */
export function formatDuration(units) {
  if (!data.clock) return formatNumber(units);
  const seconds = Math.round((units * data.clock.unitMs) / 1000);
  if (seconds < MOST_SECONDS_SHOWN && seconds % 60) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (hours >= MOST_HOURS_WITH_MINUTES) return `${formatNumber(Math.round(minutes / 60))} h`;
  if (!hours) return `${minutes} min`;
  return minutes % 60 ? `${hours} h ${minutes % 60} min` : `${hours} h`;
}

/**
 * A value of a criterion.
 * @param {number} column
 * @param {number} value
 */
export function formatValue(column, value) {
  return data.criteria[column].isTime ? formatDuration(value) : formatNumber(value);
}

/**
 * A criterion's name, with the unit of its bare numbers.
 * @param {number} column
 */
export function criterionTitle(column) {
  const { words, isTime } = data.criteria[column];
  return isTime && data.clock ? `${words} (${data.clock.unit})` : words;
}

/**
 * The smallest step between ticks that is at least `least`, and is 1, 2 or 5 times a power of ten.
 * @param {number} least
 */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5].map((factor) => factor * power).find((step) => step >= least) ?? 10 * power;
}
