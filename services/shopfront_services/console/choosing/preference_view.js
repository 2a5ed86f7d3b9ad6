// Four ways to say what matters. Each gives a preference, which ranks the plans, and can be kept and searched under.

/** @import { Preference, Ranking } from "../api/messages.js" */
/** @import { PlanPage } from "../plant/page.js" */
/** @import { Front } from "../report/front.js" */
import { rankPlans } from "../api/preferences.js";
import { searchOn } from "../plant/drafting.js";
import { element, fill } from "../report/dom.js";
import { formatList, formatPercent } from "../report/format.js";
import { card, controls, emptyState, link, paragraph, problem, quiet, sentences, stack } from "../shell/parts.js";
import { addressWith } from "../shell/route.js";
import { action, toast } from "../shell/toasts.js";
import { measureList } from "./criterion_rows.js";
import { frontOf, nothingToChoose } from "./front_of_draft.js";
import { judgmentsForm } from "./judgments_form.js";
import { preferenceWords } from "./preference_words.js";
import { questionsForm } from "./questions_form.js";
import { targetsForm } from "./targets_form.js";
import { weightsForm } from "./weights_form.js";

/**
 * @typedef {object} FormContext
 * @property {PlanPage} page
 * @property {Front} front
 * @property {string} run  the name of the draft's
 * @property {Preference | undefined} kept  the plant's, if it judges the same criteria
 * @property {(preference: () => Preference | null | Promise<Preference>) => void} propose  null while there is none yet
 */
/** @typedef {(context: FormContext) => Node | Promise<Node>} PreferenceForm */

/** @type {[name: string, title: string, form: PreferenceForm][]} */
const WAYS = [
  ["questions", "Which is better?", questionsForm],
  ["targets", "Targets (RMP)", targetsForm],
  ["weights", "Weights (PROMETHEE)", weightsForm],
  ["judgments", "Judgments (RBF)", judgmentsForm],
];
const RUNNERS_UP = 4;

/**
 * @param {Front} front
 * @param {Ranking} ranking
 */
function steadinessWords({ criteria }, { weightRanges = [] }) {
  const ranges = weightRanges.map(({ criterion, lowest = 0, highest = 0 }) => {
    const words = criteria.find(({ name }) => name === criterion)?.words;
    return `${words} from ${formatPercent(lowest)} to ${formatPercent(highest)}`;
  });
  return (
    ranges.length > 0 && paragraph(quiet(`It stays the best with any one weight in its range: ${formatList(ranges)}.`))
  );
}

/**
 * @param {PlanPage} page
 * @param {Front} front
 * @param {Preference} preference
 * @param {Ranking} ranking
 */
function outcomeCards(page, front, preference, ranking) {
  const [best, ...rest] = ranking.alternatives;
  const { number } = front.points[best.index ?? 0];
  const next = rest.slice(0, RUNNERS_UP).map(({ index = 0 }) => `plan ${index + 1}`);
  const keep = async () => {
    await page.plant.update({ preference, options: { ...page.plant.schedule.options, criteria: undefined } });
    toast("The preference is kept. It ranks and steers every later draft.");
  };
  const choose = link(`Choose plan ${number}`, page.address("overview", { plan: number }), { class: "button primary" });
  return [
    card(
      "Best for you",
      stack(
        element("div", {}, element("b", { class: "subject" }, `Plan ${number}`), measureList(front, best.index ?? 0)),
        quiet(`It ${best.reason}. Then ${next.length > 1 ? "come" : "comes"} ${formatList(next)}.`),
        steadinessWords(front, ranking),
        controls(choose),
      ),
    ),
    card(
      "Your preference",
      stack(
        sentences(preferenceWords(preference, front.criteria, page.clock)),
        controls(
          action("Keep it for later drafts", keep),
          page.isEditable && action("Search on under it", () => searchOn(page, { preference })),
        ),
      ),
    ),
  ];
}

/** @param {PlanPage} page */
export async function preferenceView(page) {
  if (!page.draft || page.plans.length < 2) return nothingToChoose(page);
  const front = frontOf(page);
  const run = page.draft.run.name;
  const outcome = element("div", { class: "stack", "aria-live": "polite" });
  let proposals = 0;
  /** @type {FormContext["propose"]} */
  const propose = async (find) => {
    const own = ++proposals;
    const cards = async () => {
      const preference = await find();
      if (preference) return outcomeCards(page, front, preference, await rankPlans(run, preference));
      return [emptyState("Your best plan will stand here", "It appears with your first answer, and follows each one.")];
    };
    const shown = await cards().catch((error) => [problem(error)]);
    if (own === proposals) fill(outcome, ...shown);
  };
  const { preference } = page.plant.schedule;
  const kept = preference?.criteria.join() === front.criteria.map(({ name }) => name).join() ? preference : undefined;
  const [way, , form] = WAYS.find(([name]) => name === page.query.way) ?? WAYS[0];
  const tabs = WAYS.map(([name, title]) =>
    link(title, addressWith({ way: name }), { "aria-current": name === way && "true" }),
  );
  return element(
    "div",
    { class: "split" },
    element(
      "section",
      { class: "card" },
      element("nav", { class: "tabs", "aria-label": "Ways to state a preference" }, ...tabs),
      await form({ page, front, run, kept, propose }),
    ),
    outcome,
  );
}
