// What stands in for a view when there is no plan: why not, and what to do.

/** @import { Draft } from "../api/messages.js" */
/** @import { Page } from "../plant/page.js" */
import { draftAddress, openDraft, retryOf, startDraft } from "../plant/drafting.js";
import { emptyState, link, paragraph, sentences, stack } from "../shell/parts.js";
import { addressOf } from "../shell/route.js";
import { action } from "../shell/toasts.js";

const LONGER_SEARCH = { timeLimit: "120s" };

/** @param {Page} page */
export function unpublishedView({ plant }) {
  const [draft] = plant.openDrafts;
  if (draft) {
    const advice = "This follows the published plan. Look at your draft, and publish it when it is good.";
    const toDraft = link("Go to the draft", draftAddress(draft, "overview"), { class: "button primary" });
    return emptyState("Nothing is published yet", advice, toDraft);
  }
  const planStored = async () => openDraft(await startDraft(plant, {}), "overview");
  return emptyState(
    "There is no plan yet",
    "Load a spreadsheet with this plant's orders, and Shopfront will plan them.",
    link("Load an export", addressOf(plant.id, "import"), { class: "button primary" }),
    !!plant.schedule.instance && action("Plan the orders that it has", planStored),
  );
}

/**
 * @param {Page} page
 * @param {Draft} draft
 */
export function noPlanView(page, draft) {
  const { state, failure, result } = draft.run;
  const retry = retryOf(page, draft);
  /** @type {(text: string, changes?: import("../api/messages.js").Fields) => Node | null} */
  const again = (text, changes = {}) => retry && action(text, () => retry(changes), { class: "primary" });
  const anew = link("Load an export", addressOf(page.plant.id, "import"), { class: "button" });
  if (failure) return emptyState("The search failed", sentences([failure]), again("Try again"), anew);
  if (state === "RUN_STATE_CANCELLED") {
    return emptyState("The search was stopped before it had a plan", "Nothing has changed.", again("Plan again"), anew);
  }
  const rules = sentences((result?.violations ?? []).map(({ description }) => description));
  if (result?.outcome === "OUTCOME_INFEASIBLE") {
    const advice = paragraph("Change one of these in your file or your news, and plan again.");
    return emptyState("No plan can meet these rules", stack(rules, advice), anew);
  }
  return emptyState(
    "No plan was found that meets every rule",
    stack(paragraph("One may still exist. The best attempt broke these:"), rules),
    again("Search for longer", { options: LONGER_SEARCH }),
    anew,
  );
}
