// RBF: graded judgments of pairs of plans train a value function.

/** @import { Answer, Consistency } from "../api/messages.js" */
/** @import { Front } from "../report/front.js" */
/** @import { PreferenceForm } from "./preference_view.js" */
import { inferFromJudgments } from "../api/preferences.js";
import { button, choiceList, element, fill } from "../report/dom.js";
import { controls, notice, quiet, sentences, stack } from "../shell/parts.js";
import { criterionNames, measureList } from "./criterion_rows.js";

// Saaty's scale.
const STRENGTHS = new Map([
  [3, "a little"],
  [5, "clearly"],
  [7, "much"],
  [9, "very much"],
]);
/** @type {{words: string, choice: string, strength?: number}[]} */
const GRADES = [
  ...[...STRENGTHS]
    .reverse()
    .map(([strength, how]) => ({ words: `is ${how} better than`, choice: "CHOICE_FIRST", strength })),
  { words: "is as good as", choice: "CHOICE_EQUAL" },
  ...[...STRENGTHS].map(([strength, how]) => ({ words: `is ${how} worse than`, choice: "CHOICE_SECOND", strength })),
];
const FIRST_JUDGMENTS = 3;

/**
 * The controls of one judgment.
 * @param {Front} front
 * @param {number} place  among the judgments, from 0
 */
function judgmentRow(front, place) {
  const { points } = front;
  /** @type {[number, string][]} */
  const plans = points.map(({ number }, index) => [index, `Plan ${number}`]);
  const label = `Judgment ${place + 1}`;
  const first = choiceList(plans, place % points.length, { "aria-label": `${label}, first plan` });
  const second = choiceList(plans, (place + 1) % points.length, { "aria-label": `${label}, second plan` });
  const grade = choiceList(
    [["", "Choose…"], ...GRADES.map(({ words }) => /** @type {[string, string]} */ ([words, words]))],
    "",
    { "aria-label": label },
  );
  /** @returns {Answer[]} */
  const answers = () => {
    const chosen = GRADES[grade.selectedIndex - 1];
    return chosen
      ? [{ first: first.selectedIndex, second: second.selectedIndex, choice: chosen.choice, strength: chosen.strength }]
      : [];
  };
  const figures = [first, second].map(() => element("div"));
  const change = () =>
    [first, second].forEach((list, side) => fill(figures[side], measureList(front, list.selectedIndex)));
  change();
  const cells = [first, grade, second, figures[0], element("div"), figures[1]];
  return { node: element("div", { class: "judgment", change }, ...cells), answers };
}

/** @param {Consistency | undefined} consistency */
function doubtsNotice(consistency) {
  if (!consistency || consistency.acceptable) return null;
  const doubts = (consistency.doubts ?? []).map(({ suggested: { first = 0, second = 0, choice, strength = 3 } }) => {
    const grade = GRADES.find(
      (each) =>
        each.choice === choice && (each.strength ?? Infinity) >= strength && (each.strength ?? 0) < strength + 2,
    );
    return `by the others, plan ${first + 1} ${grade?.words ?? "is as good as"} plan ${second + 1}.`;
  });
  return notice("warning", element("b", {}, "These judgments contradict each other"), sentences(doubts));
}

/** @type {PreferenceForm} */
export function judgmentsForm({ front, propose }) {
  const alternatives = front.points.map(({ number, values }) => ({ label: `plan ${number}`, values }));
  const rows = front.points.slice(1, FIRST_JUDGMENTS + 1).map((_, place) => judgmentRow(front, place));
  const list = stack(...rows.map(({ node }) => node));
  const doubts = element("div");
  const update = () => {
    const answers = rows.flatMap((row) => row.answers());
    fill(doubts);
    const learn = async () => {
      if (answers.some(({ first, second }) => first === second))
        throw new Error("a judgment needs two different plans.");
      const { preference, consistency } = await inferFromJudgments(criterionNames(front), alternatives, answers);
      fill(doubts, doubtsNotice(consistency));
      return preference;
    };
    propose(answers.length ? learn : () => null);
  };
  const add = () => {
    const row = judgmentRow(front, rows.length);
    rows.push(row);
    list.append(row.node);
  };
  list.addEventListener("change", update);
  update();
  const advice = quiet("Judge a few pairs of plans, and say by how much one is better.");
  return stack(advice, list, controls(button("Add a judgment", add)), doubts);
}
