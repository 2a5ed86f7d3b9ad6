// RMP: plans are compared by the importance of the targets that they reach.

/** @import { PreferenceForm } from "./preference_view.js" */
import { numberInput } from "../forms/fields.js";
import { button, element, fill } from "../report/dom.js";
import { table } from "../report/table.js";
import { controls, quiet, stack } from "../shell/parts.js";
import { criterionCell, criterionNames, weightInputs } from "./criterion_rows.js";

const MOST_PROFILES = 3;
const ADVICE =
  "The plan that reaches the more important targets is the better one. A further set of targets settles ties, " +
  "and must be stricter on every measure, or looser on every one.";

/** @type {PreferenceForm} */
export function targetsForm({ front, kept, propose }) {
  const weights = weightInputs(front, kept?.rmp?.weights);
  /** @type {HTMLInputElement[][]} */
  const profiles = [];
  const grid = element("div", { class: "table-frame entries" });
  const update = () => {
    const levels = profiles.map((inputs) => ({ levels: inputs.map(({ value }) => Number(value)) }));
    propose(() => ({
      criteria: criterionNames(front),
      rmp: { weights: weights.map(({ value }) => Number(value)), profiles: levels },
    }));
  };
  /** @param {number[]} levels */
  const addProfile = (levels) => {
    const label = `Target ${profiles.length + 1} for`;
    profiles.push(
      levels.map((level, at) => numberInput(level, { "aria-label": `${label} ${front.criteria[at].words}` })),
    );
  };
  /** @param {number[]} levels */
  const stricter = (levels) => levels.map((level, at) => Math.min(level, Math.ceil((level + front.best[at]) / 2)));
  const draw = () => {
    const rows = weights.map((weight, at) => [
      criterionCell(front, at),
      weight,
      ...profiles.map((inputs) => inputs[at]),
    ]);
    fill(
      grid,
      table(["Measure", "Importance", ...profiles.map((_, at) => (at ? "On a tie, at most" : "At most"))], rows),
    );
    more.disabled = profiles.length >= MOST_PROFILES;
    fewer.disabled = profiles.length < 2;
    update();
  };
  const more = button("Add stricter targets", () => {
    addProfile(
      stricter(front.criteria.map((_, at) => Math.min(...profiles.map((inputs) => Number(inputs[at].value))))),
    );
    draw();
  });
  const fewer = button("Remove the last", () => {
    profiles.pop();
    draw();
  });
  for (const { levels } of kept?.rmp?.profiles ?? [{ levels: stricter(front.worst) }]) addProfile(levels);
  grid.addEventListener("input", update);
  draw();
  return stack(quiet(ADVICE), grid, controls(more, fewer));
}
