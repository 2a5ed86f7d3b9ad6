// Makes drafts, steps back and forth through those that build on each other, and discards them.

/** @import { Draft, Fields } from "../api/messages.js" */
/** @import { Query } from "../shell/route.js" */
/** @import { Page, PlanPage } from "./page.js" */
/** @import { Plant } from "./plant.js" */
import { createDraft, idOf, remove } from "../api/schedules.js";
import { addressOf, currentRoute, go } from "../shell/route.js";
import { rememberNews } from "./news_log.js";
import { baseOf } from "./plant.js";

/** @type {Map<string, {request: Fields, files?: File[]}>} by draft, of those that this page has made */
const requests = new Map();

/**
 * @param {{name: string}} plant
 * @param {Fields} request
 * @param {File[]} [files]
 */
export async function startDraft({ name }, request, files) {
  const draft = await createDraft(name, request, files);
  requests.set(draft.name, { request, files });
  if (!files) rememberNews(draft, request);
  return draft;
}

/**
 * @param {Draft} draft
 * @param {string} view
 * @param {Query} query
 */
export function draftAddress({ name }, view, query = {}) {
  const [, plant, , draft] = name.split("/");
  return addressOf(plant, view, { draft, ...query });
}

/** @type {(...parts: Parameters<typeof draftAddress>) => void} */
export const openDraft = (...parts) => go(draftAddress(...parts));

/**
 * What asks again for a draft that found no plan, with some changes. Null if this page did not make it.
 * @param {Page} page
 * @param {Draft} draft
 */
export function retryOf(page, draft) {
  const asked = requests.get(draft.name);
  if (!asked) return null;
  /** @param {Fields} changes */
  return async (changes) => {
    openDraft(await startDraft(page.plant, { ...asked.request, ...changes }, asked.files), page.route.view);
    await remove(draft.name);
  };
}

/**
 * Search on from a page's plan. What it has begun by now stays.
 * @param {PlanPage} page
 * @param {Fields} options
 */
export async function searchOn(page, options = {}) {
  const { present } = page.plan;
  const later = present > page.shop.now && { news: { now: present }, searchOn: true };
  openDraft(await startDraft(page.plant, { ...page.basis, ...later, options }), "alternatives");
}

/** @param {Page} page */
export const canUndo = ({ draft }) =>
  Boolean(draft && !draft.publishedVersion && (draft.basePlan || draft.baseVersion));

/**
 * The plan before a draft's last step, as the address names it.
 * @param {Draft | undefined | null} draft
 */
const stepBefore = (draft) => ({ draft: undefined, plan: undefined, version: undefined, ...(draft && baseOf(draft)) });

/**
 * Go to the plan that a draft builds on. The draft stays, so that it can be redone.
 * @param {Page} page
 */
export function undo(page) {
  if (!canUndo(page)) return;
  const { plant, view, query } = currentRoute();
  page.plant.undone.push(location.hash);
  go(addressOf(plant, view, { ...query, compare: undefined, answers: undefined, ...stepBefore(page.draft) }));
}

/**
 * Whether what was undone last builds on this page's plan.
 * @param {Page} page
 */
export function canRedo({ plant, draft, isInForce }) {
  const id = new URLSearchParams(plant.undone.at(-1)?.split("?")[1]).get("draft");
  const next = plant.drafts.find(({ name }) => idOf(name) === id);
  if (!next || next.baseVersion !== plant.schedule.published?.number) return false;
  return draft ? baseOf(next)?.draft === idOf(draft.name) : isInForce && !next.basePlan;
}

/** @param {Page} page */
export function redo(page) {
  if (canRedo(page)) go(page.plant.undone.pop() ?? "");
}

/**
 * A draft, and the steps before it as far as no other draft builds on them.
 * @param {Plant} plant
 * @param {Draft} last
 */
export function stepsOf({ drafts }, last) {
  const steps = [last];
  for (let base = baseOf(last); base;) {
    const { draft: id } = base;
    const before = drafts.find(({ name }) => idOf(name) === id);
    const isShared = drafts.some((each) => baseOf(each)?.draft === id && each.name !== steps.at(-1)?.name);
    if (!before || before.publishedVersion || isShared) break;
    steps.push(before);
    base = baseOf(before);
  }
  return steps;
}

/**
 * @param {Plant} plant
 * @param {Draft[]} drafts
 */
export async function discard(plant, drafts) {
  for (const { name } of drafts) await remove(name);
  await plant.refresh();
}
