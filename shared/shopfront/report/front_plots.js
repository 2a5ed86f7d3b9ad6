// The front as a scatter plot and as parallel coordinates.

/** @import { Plan } from "./data.js" */
/** @import { Attributes } from "./dom.js" */
import { bestValues, data, worstValues } from "./data.js";
import { byId, fieldById, svgElement } from "./dom.js";
import { criterionTitle, formatNumber, formatValue, roundStep } from "./format.js";
import { isWithinLimits, state } from "./state.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

/** @typedef {(plan: Plan) => void} OnPick */

// In the units of the plots' viewBox.
const PLOT = { left: 74, right: 575, top: 30, bottom: 255 };
const PARALLEL_AXES = { left: 70, width: 460 };
// Shares of an axis: the margin at each end, and what lies between.
const AXIS_MARGIN = 0.04;
const AXIS_USED = 0.92;
const MOST_GRID_STEPS = 5;
// With more axes than this, their titles would touch, so every second one is lowered.
const MOST_TITLES_IN_A_ROW = 4;
// The class of a plan's mark, from the lowest layer to the top.
const LAYER_CLASSES = ["out", "", "other", "shown"];

/**
 * A function from a criterion's values to positions, with the best near `from` and the worst near `to`.
 * @param {number} column
 * @param {number} from
 * @param {number} to
 * @returns {(value: number) => number}
 */
function linearScale(column, from, to) {
  const span = worstValues[column] - bestValues[column];
  return (value) => {
    const share = span ? AXIS_MARGIN + (AXIS_USED * (value - bestValues[column])) / span : 0.5;
    return from + (to - from) * share;
  };
}

/**
 * Round values within a criterion's range, or its best value if there are fewer than two.
 * @param {number} column
 */
function gridValues(column) {
  const step = roundStep(Math.max((worstValues[column] - bestValues[column]) / MOST_GRID_STEPS, 0.01));
  const first = Math.ceil(bestValues[column] / step);
  const count = Math.floor(worstValues[column] / step) - first + 1;
  return count > 1 ? Array.from({ length: count }, (_, index) => (first + index) * step) : [bestValues[column]];
}

/** @param {Plan} plan */
function layerOf(plan) {
  if (plan === state.plan) return 3;
  if (plan === state.other) return 2;
  return isWithinLimits(plan) ? 1 : 0;
}

/**
 * A mark for each plan. The plans that are shown come last, so that they lie on top.
 * @param {string} tag
 * @param {(plan: Plan) => Attributes} geometry
 * @param {OnPick} onPick
 */
function planMarks(tag, geometry, onPick) {
  const plans = data.plans.toSorted((one, other) => layerOf(one) - layerOf(other));
  return plans.map((plan) => {
    const values = data.criteria.map(({ words }, column) => `${words}: ${formatValue(column, plan.values[column])}`);
    const lines = [`Plan ${plan.number}`, ...values];
    return svgElement(tag, {
      ...geometry(plan),
      class: `mark ${LAYER_CLASSES[layerOf(plan)]}`,
      role: "option",
      "aria-label": lines.join(", "),
      "aria-selected": plan === state.plan,
      "data-plan": plan.number,
      click: () => onPick(plan),
      pointermove: (/** @type {PointerEvent} */ event) => showTooltip(lines, event.clientX, event.clientY),
      pointerleave: hideTooltip,
    });
  });
}

/** @param {OnPick} onPick */
export function drawScatter(onPick) {
  const across = Number(fieldById("across").value);
  const up = Number(fieldById("up").value);
  const x = linearScale(across, PLOT.left, PLOT.right);
  const y = linearScale(up, PLOT.bottom, PLOT.top);
  /** @param {Plan} plan */
  const circle = (plan) => ({ cx: x(plan.values[across]), cy: y(plan.values[up]), r: plan === state.plan ? 8 : 5 });
  byId("scatter").replaceChildren(
    ...gridValues(across).flatMap((value) => [
      svgElement("line", { class: "grid", x1: x(value), x2: x(value), y1: PLOT.top, y2: PLOT.bottom }),
      svgElement("text", { x: x(value), y: PLOT.bottom + 16, "text-anchor": "middle" }, formatNumber(value)),
    ]),
    ...gridValues(up).flatMap((value) => [
      svgElement("line", { class: "grid", x1: PLOT.left, x2: PLOT.right, y1: y(value), y2: y(value) }),
      svgElement("text", { x: PLOT.left - 6, y: y(value) + 4, "text-anchor": "end" }, formatNumber(value)),
    ]),
    svgElement("text", { x: PLOT.right, y: PLOT.bottom + 36, "text-anchor": "end" }, criterionTitle(across)),
    svgElement("text", { x: 4, y: 16 }, criterionTitle(up)),
    ...planMarks("circle", circle, onPick),
  );
}

/** @param {OnPick} onPick */
export function drawParallelCoordinates(onPick) {
  const count = data.criteria.length;
  const xs = data.criteria.map((_, column) => {
    return PARALLEL_AXES.left + (PARALLEL_AXES.width * column) / Math.max(1, count - 1);
  });
  const scales = data.criteria.map((_, column) => linearScale(column, PLOT.bottom, PLOT.top));
  const axes = xs.flatMap((x, column) => {
    /** @type {(y: number, text: string) => Element} */
    const label = (y, text) => svgElement("text", { x, y, "text-anchor": "middle" }, text);
    const isLowered = count > MOST_TITLES_IN_A_ROW && column % 2 === 1;
    return [
      svgElement("line", { class: "grid", x1: x, x2: x, y1: PLOT.top, y2: PLOT.bottom }),
      label(PLOT.top - 6, formatNumber(worstValues[column])),
      label(PLOT.bottom + 14, formatNumber(bestValues[column])),
      label(PLOT.bottom + (isLowered ? 42 : 29), criterionTitle(column)),
    ];
  });
  /** @param {Plan} plan */
  const polyline = (plan) => ({
    points: plan.values.map((value, column) => `${xs[column]},${scales[column](value)}`).join(" "),
  });
  byId("parallel").replaceChildren(...axes, ...planMarks("polyline", polyline, onPick));
}

/**
 * The next plan within the limits, along the criterion that runs across.
 * @param {number} direction  1 or -1
 */
export function neighbouringPlan(direction) {
  const across = Number(fieldById("across").value);
  const plans = data.plans.filter(isWithinLimits).toSorted((one, other) => one.values[across] - other.values[across]);
  const place = plans.indexOf(state.plan) + direction;
  return plans[Math.max(0, Math.min(plans.length - 1, place))] ?? state.plan;
}
