// Numbers and lists as text.

const numberFormat = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const listFormat = new Intl.ListFormat("en-GB");

/** Orders ids as people do: "Lathe 2" before "Lathe 10". */
export const compareIds = new Intl.Collator("en", { numeric: true }).compare;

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
 * Such as "a, b and c".
 * @param {string[]} items
 */
export const formatList = (items) => listFormat.format(items);

/** @param {string} text */
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * The smallest step between ticks that is at least `least`, and is 1, 2 or 5 times a power of ten.
 * @param {number} least
 */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5].map((factor) => factor * power).find((step) => step >= least) ?? 10 * power;
}
