// The calls that rank plans and learn preferences. None of them stores anything.

/** @import { Alternative, Answer, Elicitation, Inference, Preference, Ranking } from "./messages.js" */
import { call } from "./http.js";

/** @type {(run: string, preference: Preference) => Promise<Ranking>} */
export const rankPlans = (run, preference) => call("POST", "preferences:rank", { body: { run, preference } });

/**
 * The next question and the preference so far, which follow from the answers alone.
 * @type {(run: string, answers: Answer[]) => Promise<Elicitation>}
 */
export const elicit = (run, answers) => {
  return call("POST", "elicitations", { body: { run, answers }, query: { validateOnly: true } });
};

/** @type {(criteria: string[], alternatives: Alternative[], answers: Answer[]) => Promise<Inference>} */
export const inferFromJudgments = (criteria, alternatives, answers) => {
  return call("POST", "preferences:infer", { body: { model: "rbf", criteria, alternatives, answers } });
};
