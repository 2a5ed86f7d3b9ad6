// Learns a preference from "which is better?". The answers are in the address, so Back takes one back.

/** @import { Answer } from "../api/messages.js" */
/** @import { Front } from "../report/front.js" */
/** @import { FormContext } from "./preference_view.js" */
import { elicit } from "../api/preferences.js";
import { element } from "../report/dom.js";
import { capitalized, formatCount } from "../report/format.js";
import { table } from "../report/table.js";
import { controls, link, notice, paragraph, quiet, stack } from "../shell/parts.js";
import { addressWith } from "../shell/route.js";

// In the address, "0a3" says that the first plan is better than the fourth.
const CHOICES = new Map([
  ["a", "CHOICE_FIRST"],
  ["b", "CHOICE_SECOND"],
  ["e", "CHOICE_EQUAL"],
]);
const ANSWER = /(\d+)([abe])(\d+)/g;

/**
 * Two plans, with the better value of each criterion marked.
 * @param {Front} front
 * @param {number[]} pair  indices of its points
 */
function pairTable(front, pair) {
  const rows = front.criteria.map(({ words, meaning }, column) => {
    const values = pair.map((index) => front.points[index].values[column]);
    const cells = values.map((value, side) => {
      const gain = values[1 - side] - value;
      const remark = gain > 0 && element("small", { class: "good" }, `${front.formatValue(column, gain)} less`);
      return element("div", {}, element(gain > 0 ? "b" : "span", {}, front.formatValue(column, value)), remark);
    });
    return [element("div", {}, capitalized(words), element("small", { class: "quiet" }, meaning)), ...cells];
  });
  return element("div", { class: "question" }, table(["Measure", ["A", "number"], ["B", "number"]], rows));
}

/** @param {FormContext} context */
export async function questionsForm({ page, front, run, propose }) {
  const given = [...(page.query.answers ?? "").matchAll(ANSWER)].filter(([, first, , second]) => {
    return first !== second && [first, second].every((index) => Number(index) < front.points.length);
  });
  /** @type {Answer[]} */
  const answers = given.map(([, first, choice, second]) => {
    return { first: Number(first), second: Number(second), choice: CHOICES.get(choice) ?? "" };
  });
  const { question, inference } = await elicit(run, answers);
  propose(() => (answers.length ? inference.preference : null));

  const texts = given.map(([text]) => text);
  /** @param {string[]} all */
  const addressFor = (all) => addressWith({ answers: all.join("-") });
  const ways =
    answers.length > 0 &&
    controls(link("Take the last answer back", addressFor(texts.slice(0, -1))), link("Start again", addressFor([])));
  const unfitted = inference.unfittedAnswers?.length;
  const doubt = !!unfitted && notice("warning", `${formatCount(unfitted, "answer")} cannot be squared with the rest.`);
  if (!question)
    return stack(
      notice("done", `There is nothing more to ask, after ${formatCount(answers.length, "answer")}.`),
      doubt,
      ways,
    );

  const { first = 0, second = 0 } = question;
  /** @type {(text: string, choice: string) => Node} */
  const answer = (text, choice) =>
    link(text, addressFor([...texts, `${first}${choice}${second}`]), { class: "button" });
  return stack(
    paragraph(
      element("b", {}, `Question ${question.number}. `),
      "Which plan would you rather run? ",
      quiet("A few answers are enough."),
    ),
    pairTable(front, [first, second]),
    element(
      "div",
      { class: "controls answers" },
      answer("A is better", "a"),
      answer("They are as good", "e"),
      answer("B is better", "b"),
    ),
    doubt,
    ways,
  );
}
