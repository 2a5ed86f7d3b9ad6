// PROMETHEE: every plan is held against every other, and each difference counts by its size and its weight.

/** @import { PreferenceFunction } from "../api/messages.js" */
/** @import { PreferenceForm } from "./preference_view.js" */
import { numberIn, numberInput } from "../forms/fields.js";
import { choiceList, element } from "../report/dom.js";
import { table } from "../report/table.js";
import { quiet, stack } from "../shell/parts.js";
import { criterionCell, criterionNames, weightInputs } from "./criterion_rows.js";

/**
 * Each shape, and the thresholds that the two fields give it.
 * @type {{shape: string, words: string, low?: "indifference", high?: "preference" | "sigma"}[]}
 */
const SHAPES = [
  { shape: "SHAPE_LINEAR", words: "evenly", low: "indifference", high: "preference" },
  { shape: "SHAPE_V", words: "evenly from 0", high: "preference" },
  { shape: "SHAPE_LEVEL", words: "half, then fully", low: "indifference", high: "preference" },
  { shape: "SHAPE_U", words: "fully at once", low: "indifference" },
  { shape: "SHAPE_USUAL", words: "always fully" },
  { shape: "SHAPE_GAUSSIAN", words: "on an S-curve", high: "sigma" },
];
const ADVICE =
  "Say how much each measure matters, and if you like, which differences between two plans are too small to count " +
  "and which count in full. An S-curve is steepest at its second figure.";

/**
 * The controls of one criterion's preference function.
 * @param {string} words
 * @param {PreferenceFunction} given
 */
function functionControls(words, given = {}) {
  const shapes = choiceList(
    SHAPES.map((each) => [each.shape, each.words]),
    given.shape,
    {
      "aria-label": `How a difference in ${words} counts`,
    },
  );
  const low = numberInput(given.indifference, {
    placeholder: "auto",
    "aria-label": `Difference in ${words} to ignore`,
  });
  const high = numberInput(given.preference ?? given.sigma, {
    placeholder: "auto",
    "aria-label": `Difference in ${words} that counts in full`,
  });
  /** Also disables the fields that the shape has no use for. */
  const read = () => {
    const { shape, ...uses } = SHAPES[shapes.selectedIndex];
    low.disabled = !uses.low;
    high.disabled = !uses.high;
    return { shape, ...(uses.low && { [uses.low]: numberIn(low) }), ...(uses.high && { [uses.high]: numberIn(high) }) };
  };
  return { cells: [shapes, low, high], read };
}

/** @type {PreferenceForm} */
export function weightsForm({ front, kept, propose }) {
  const weights = weightInputs(front, kept?.promethee?.weights);
  const functions = front.criteria.map(({ words }, at) => functionControls(words, kept?.promethee?.functions?.[at]));
  const update = () => {
    const promethee = {
      weights: weights.map(({ value }) => Number(value)),
      functions: functions.map(({ read }) => read()),
    };
    propose(() => ({ criteria: criterionNames(front), promethee }));
  };
  update();
  const rows = weights.map((weight, at) => [criterionCell(front, at), weight, ...functions[at].cells]);
  const grid = table(["Measure", "Importance", "A difference counts", "Not up to", "In full from"], rows);
  return stack(quiet(ADVICE), element("div", { class: "table-frame entries", input: update }, grid));
}
