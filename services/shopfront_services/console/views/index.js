// The views of a plant, by their names in the address.

/** @import { Page } from "../plant/page.js" */
/** @import { IconName } from "../shell/icons.js" */
import { alternativesView } from "../choosing/alternatives_view.js";
import { preferenceView } from "../choosing/preference_view.js";
import { importView } from "../importing/import_view.js";
import { PlanPage } from "../plant/page.js";
import { changesView } from "./changes.js";
import { dispatchView } from "./dispatch.js";
import { historyView } from "./history.js";
import { loadView } from "./load.js";
import { noPlanView, unpublishedView } from "./no_plan.js";
import { orderView } from "./order.js";
import { ordersView } from "./orders.js";
import { overviewView } from "./overview.js";
import { progressView } from "./progress.js";
import { promiseView } from "./promise.js";
import { scheduleView } from "./schedule.js";
import { settingsView } from "./settings.js";

/**
 * @typedef {object} View
 * @property {string} title
 * @property {("draft" | "version")[]} heeds  the parameters that may name another plan than the published one
 * @property {(page: PlanPage) => Node | Promise<Node>} [ofPlan]  draws a view that needs a plan
 * @property {(page: Page) => Node | Promise<Node>} [ofPlant]  draws any other
 * @property {boolean} [showsDetails]  that the outline of a large plan lacks, so that it is drawn again
 * @property {boolean} [hasForm]  whose entries a new drawing would lose
 * @property {string} [under]  the view that stands for it in the navigation
 */

/** @type {View["heeds"]} */
const ANY_PLAN = ["draft", "version"];

/** @type {[string, View][]} */
const NAMED_VIEWS = [
  ["overview", { title: "Overview", heeds: ANY_PLAN, ofPlan: overviewView, showsDetails: true }],
  ["schedule", { title: "Schedule", heeds: ANY_PLAN, ofPlan: scheduleView, showsDetails: true }],
  ["orders", { title: "Orders", heeds: ANY_PLAN, ofPlan: ordersView }],
  ["order", { title: "Order", heeds: ANY_PLAN, ofPlan: orderView, showsDetails: true, under: "orders" }],
  ["load", { title: "Load", heeds: ANY_PLAN, ofPlan: loadView, showsDetails: true }],
  ["changes", { title: "Changes", heeds: ANY_PLAN, ofPlan: changesView }],
  ["alternatives", { title: "Alternatives", heeds: ANY_PLAN, ofPlan: alternativesView }],
  ["preference", { title: "Preference", heeds: ANY_PLAN, ofPlan: preferenceView }],
  ["dispatch", { title: "Dispatch lists", heeds: ["version"], ofPlan: dispatchView }],
  ["promise", { title: "Promise date", heeds: [], ofPlan: promiseView, hasForm: true }],
  ["history", { title: "History", heeds: [], ofPlant: historyView }],
  ["import", { title: "Load an export", heeds: [], ofPlant: ({ plant }) => importView(plant), hasForm: true }],
  ["settings", { title: "Settings", heeds: [], ofPlant: settingsView, hasForm: true }],
];
export const VIEWS = new Map(NAMED_VIEWS);

/** @type {{title: string, names: IconName[]}[]} */
export const NAVIGATION = [
  { title: "Plan", names: ["overview", "schedule", "orders", "load"] },
  { title: "Decide", names: ["changes", "alternatives", "preference"] },
  { title: "Day to day", names: ["dispatch", "promise", "import"] },
  { title: "Plant", names: ["history", "settings"] },
];

/**
 * A view, or what stands in for it while there is no plan.
 * @param {View} view
 * @param {Page} page
 */
export function contentOf({ ofPlan, ofPlant }, page) {
  if (ofPlant) return ofPlant(page);
  if (ofPlan && page instanceof PlanPage) return ofPlan(page);
  if (!page.draft) return unpublishedView(page);
  const isUnderWay = ["RUN_STATE_QUEUED", "RUN_STATE_RUNNING"].includes(page.draft.run.state);
  return (isUnderWay ? progressView : noPlanView)(page, page.draft);
}
