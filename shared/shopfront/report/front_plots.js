// The front as a scatter plot and as parallel coordinates.

/** @import { Attributes } from "./dom.js" */
/** @import { Front, Point } from "./front.js" */
import { svgElement } from "./dom.js";
import { formatNumber, roundStep } from "./format.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

/**
 * The numbers of the plan that is shown and of the one that it is compared with, and what a click does.
 * @typedef {{shown: number, other: number | null, onPick: (number: number) => void}} Picks
 */

// In the units of the plots' viewBox.
export const PLOT_VIEW_BOX = "0 0 600 300";
const PLOT = { left: 74, right: 575, top: 30, bottom: 255 };
const PARALLEL_AXES = { left: 90, width: 420 };
// Shares of an axis: the margin at each end, and what lies between.
const AXIS_MARGIN = 0.04;
const AXIS_USED = 0.92;
const MOST_GRID_STEPS = 5;
// With more axes than this, their titles would touch, so every second one is lowered.
const MOST_TITLES_IN_A_ROW = 3;
// The class of a plan's mark, from the lowest layer to the top.
const LAYER_CLASSES = ["out", "", "other", "shown"];

/**
 * A function from a criterion's values to positions, with the best near `from` and the worst near `to`.
 * @param {Front} front
 * @param {number} column
 * @param {number} from
 * @param {number} to
 * @returns {(value: number) => number}
 */
function linearScale({ best, worst }, column, from, to) {
  const span = worst[column] - best[column];
  return (value) => from + (to - from) * (span ? AXIS_MARGIN + (AXIS_USED * (value - best[column])) / span : 0.5);
}

/**
 * Round values within a criterion's range, or its best value if there are fewer than two.
 * @param {Front} front
 * @param {number} column
 */
function gridValues({ best, worst }, column) {
  const step = roundStep(Math.max((worst[column] - best[column]) / MOST_GRID_STEPS, 0.01));
  const first = Math.ceil(best[column] / step);
  const count = Math.floor(worst[column] / step) - first + 1;
  return count > 1 ? Array.from({ length: count }, (_, index) => (first + index) * step) : [best[column]];
}

/**
 * A mark for each plan. The plans that are shown come last, so that they lie on top.
 * @param {Front} front
 * @param {Picks} picks
 * @param {string} tag
 * @param {(point: Point) => Attributes} geometry
 */
function planMarks(front, { shown, other, onPick }, tag, geometry) {
  /** @param {Point} point */
  const layerOf = (point) => {
    if (point.number === shown) return 3;
    if (point.number === other) return 2;
    return front.isWithinLimits(point) ? 1 : 0;
  };
  const points = front.points.toSorted((one, another) => layerOf(one) - layerOf(another));
  return points.map((point) => {
    const values = front.criteria.map(({ words }, at) => `${words}: ${front.formatValue(at, point.values[at])}`);
    const lines = [`Plan ${point.number}`, ...values];
    return svgElement(tag, {
      ...geometry(point),
      class: `mark ${LAYER_CLASSES[layerOf(point)]}`,
      role: "option",
      "aria-label": lines.join(", "),
      "aria-selected": String(point.number === shown),
      "data-plan": point.number,
      click: () => onPick(point.number),
      pointermove: (/** @type {PointerEvent} */ event) => showTooltip(lines, event.clientX, event.clientY),
      pointerleave: hideTooltip,
    });
  });
}

/**
 * What is in the scatter plot.
 * @param {Front} front
 * @param {Picks} picks
 * @param {number} across  a criterion's column
 * @param {number} up
 */
export function scatterPlot(front, picks, across, up) {
  const x = linearScale(front, across, PLOT.left, PLOT.right);
  const y = linearScale(front, up, PLOT.bottom, PLOT.top);
  /** @param {number} column */
  const title = (column) => front.clock.titleOf(front.criteria[column]);
  /** @param {Point} point */
  const circle = ({ number, values }) => {
    return { cx: x(values[across]), cy: y(values[up]), r: number === picks.shown ? 8 : 5 };
  };
  const axes = svgElement(
    "g",
    { "aria-hidden": "true" },
    ...gridValues(front, across).flatMap((value) => [
      svgElement("line", { class: "grid", x1: x(value), x2: x(value), y1: PLOT.top, y2: PLOT.bottom }),
      svgElement("text", { x: x(value), y: PLOT.bottom + 16, "text-anchor": "middle" }, formatNumber(value)),
    ]),
    ...gridValues(front, up).flatMap((value) => [
      svgElement("line", { class: "grid", x1: PLOT.left, x2: PLOT.right, y1: y(value), y2: y(value) }),
      svgElement("text", { x: PLOT.left - 6, y: y(value) + 4, "text-anchor": "end" }, formatNumber(value)),
    ]),
    svgElement("text", { x: PLOT.right, y: PLOT.bottom + 36, "text-anchor": "end" }, title(across)),
    svgElement("text", { x: 4, y: 16 }, title(up)),
  );
  return [axes, ...planMarks(front, picks, "circle", circle)];
}

/**
 * What is in the plot of parallel coordinates.
 * @param {Front} front
 * @param {Picks} picks
 */
export function parallelPlot(front, picks) {
  const { criteria, clock } = front;
  const xs = criteria.map((_, column) => {
    return PARALLEL_AXES.left + (PARALLEL_AXES.width * column) / Math.max(1, criteria.length - 1);
  });
  const scales = criteria.map((_, column) => linearScale(front, column, PLOT.bottom, PLOT.top));
  const axes = xs.flatMap((x, column) => {
    /** @type {(y: number, text: string) => Element} */
    const label = (y, text) => svgElement("text", { x, y, "text-anchor": "middle" }, text);
    const isLowered = criteria.length > MOST_TITLES_IN_A_ROW && column % 2 === 1;
    return [
      svgElement("line", { class: "grid", x1: x, x2: x, y1: PLOT.top, y2: PLOT.bottom }),
      label(PLOT.top - 6, formatNumber(front.worst[column])),
      label(PLOT.bottom + 14, formatNumber(front.best[column])),
      label(PLOT.bottom + (isLowered ? 42 : 29), clock.titleOf(criteria[column])),
    ];
  });
  /** @param {Point} point */
  const polyline = ({ values }) => ({ points: values.map((value, at) => `${xs[at]},${scales[at](value)}`).join(" ") });
  return [svgElement("g", { "aria-hidden": "true" }, ...axes), ...planMarks(front, picks, "polyline", polyline)];
}
