// Amounts over time: what there is of a machine, a crew or a material, and what is used of it.

/** @typedef {[from: number, to: number]} Span */
/**
 * An amount that holds for a time. In a list they are in order of time and do not overlap, and between them is nothing.
 * @typedef {{start: number, end: number, amount: number}} Level
 */

/**
 * How many items at the start of a list pass a test that the rest fail.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => boolean} isBefore
 */
export function countBefore(items, isBefore) {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBefore(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The levels that reach into a span.
 * @param {Level[]} levels
 * @param {number} from
 * @param {number} to
 */
export function levelsWithin(levels, from, to) {
  return levels.slice(
    countBefore(levels, ({ end }) => end <= from),
    countBefore(levels, ({ start }) => start < to),
  );
}

/**
 * @param {Level[]} levels
 * @param {number} time
 */
export function amountAt(levels, time) {
  const level = levels[countBefore(levels, ({ end }) => end <= time)];
  return level && level.start <= time ? level.amount : 0;
}

/**
 * Amount times time within a span.
 * @param {Level[]} levels
 * @param {number} from
 * @param {number} to
 */
export function areaWithin(levels, from, to) {
  const within = levelsWithin(levels, from, to);
  return within.reduce((sum, { start, end, amount }) => sum + amount * (Math.min(end, to) - Math.max(start, from)), 0);
}

/**
 * Overlapping amounts, added up.
 * @param {Level[]} parts
 */
export function summedLevels(parts) {
  // In whole thousandths, so that what is added and taken off again leaves exactly nothing.
  /** @type {Map<number, number>} */
  const changes = new Map();
  for (const { start, end, amount } of parts) {
    changes.set(start, (changes.get(start) ?? 0) + Math.round(1000 * amount));
    changes.set(end, (changes.get(end) ?? 0) - Math.round(1000 * amount));
  }
  const steps = [...changes].filter(([, change]) => change).sort(([one], [other]) => one - other);
  /** @type {Level[]} */
  const levels = [];
  let sum = 0;
  for (const [index, [start, change]] of steps.entries()) {
    sum += change;
    if (sum) levels.push({ start, end: steps[index + 1][0], amount: sum / 1000 });
  }
  return levels;
}

/**
 * What is left of a span without some others, which are in order of time.
 * @param {Span} span
 * @param {Span[]} holes
 */
export function spanWithout([from, to], holes) {
  /** @type {Span[]} */
  const rest = [];
  for (const [start, end] of holes) {
    if (start > from) rest.push([from, Math.min(start, to)]);
    from = Math.max(from, end);
  }
  if (from < to) rest.push([from, to]);
  return rest;
}
