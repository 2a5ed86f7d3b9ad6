// A preference in a planner's words.

/** @import { Preference } from "../api/messages.js" */
/** @import { Criterion } from "../report/chart_message.js" */
/** @import { Clock } from "../report/clock.js" */
import { formatCount, formatList, formatPercent } from "../report/format.js";

/**
 * @param {Preference} preference
 * @param {Criterion[]} known
 * @param {Clock} clock
 */
export function preferenceWords({ criteria: names, rmp, promethee, rbf, weighted }, known, clock) {
  const criteria = names.map((name) => known.find((each) => each.name === name) ?? { name, words: name, meaning: "" });
  const all = formatList(criteria.map(({ words }) => words));
  if (rbf) return [`It weighs ${all} by your ${formatCount(rbf.judgments?.length ?? 0, "judgment")}.`];
  const model = rmp ?? promethee ?? weighted;
  if (!model) return [`It goes by ${all}, in that order.`];
  const weights = model.weights ?? criteria.map(() => 1);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const shares = criteria.map(({ words }, at) => `${words} ${formatPercent(weights[at] / total)}`);
  const targets = (rmp?.profiles ?? []).map(({ levels }, place) => {
    const each = criteria.map(
      (criterion, at) => `${criterion.words} at most ${clock.formatValue(criterion, levels[at])}`,
    );
    return `${place ? "On a tie" : "First"}: ${formatList(each)}.`;
  });
  return [...targets, `Importance: ${formatList(shares)}.`];
}
