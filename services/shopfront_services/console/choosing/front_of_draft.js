// A draft's plans as a front, and what stands in for it where there is nothing to choose among.

/** @import { PlanPage } from "../plant/page.js" */
import { field } from "../forms/fields.js";
import { searchTimeList } from "../forms/search_time.js";
import { searchOn } from "../plant/drafting.js";
import { Front } from "../report/front.js";
import { emptyState } from "../shell/parts.js";
import { action } from "../shell/toasts.js";

/** @param {PlanPage} page */
export function frontOf({ draft, plans, shop, clock }) {
  const names = draft?.run.result?.criteria ?? [];
  const points = plans.map(({ values }, at) => ({ number: at + 1, values: names.map((name) => values[name]) }));
  return new Front(clock, shop.criteriaNamed(names), points);
}

/**
 * What a search needs in order to go on as a draft's own did.
 * @param {PlanPage} page
 */
export function sameSearch({ draft }) {
  const { criteria, preference, deliveryFirst } = draft?.run.options ?? {};
  return { criteria, preference, deliveryFirst };
}

/** @param {PlanPage} page */
export function nothingToChoose(page) {
  const time = searchTimeList(page.plant.schedule);
  const search = () => searchOn(page, { ...sameSearch(page), timeLimit: time.value });
  const actions = page.isEditable
    ? [field("Search for up to", time), action("Search for more plans", search, { class: "primary" })]
    : [];
  if (!page.draft) {
    return emptyState("A published version is one plan", "Plans to choose among come with each draft.", ...actions);
  }
  const isProved = page.draft.run.result?.outcome === "OUTCOME_OPTIMAL";
  const advice = isProved
    ? "It is proved that no other is better on any measure."
    : "No other that was found is better on any measure.";
  return emptyState("This draft has one plan", advice, ...(isProved ? [] : actions));
}
