// The bar above a plant's views: which plan is shown, and what can be done with it.

/** @import { Draft, Version } from "../api/messages.js" */
/** @import { Child } from "../report/dom.js" */
/** @import { Page } from "./page.js" */
import { stampText } from "../forms/local_time.js";
import { openNewsDialog } from "../forms/news_dialog.js";
import { button, choiceList, element } from "../report/dom.js";
import { formatCount } from "../report/format.js";
import { chip, controls, link, notice, paragraph, quiet } from "../shell/parts.js";
import { addressOf, addressWith, go } from "../shell/route.js";
import { action } from "../shell/toasts.js";
import { canRedo, canUndo, draftAddress, openDraft, redo, startDraft, undo } from "./drafting.js";
import { newsToRepeat } from "./news_log.js";
import { PlanPage } from "./page.js";
import { openDiscardDialog, openPublishDialog, openRestoreDialog } from "./publishing.js";

/** @typedef {{status: Child[], actions: Child[], warning?: Child}} BarParts */

/** @param {Draft} draft */
export function draftChip({ state, publishedVersion }) {
  if (publishedVersion) return chip("plain", `Became version ${publishedVersion}`, "history");
  if (state === "DRAFT_STATE_OUTDATED") return chip("bad", "Outdated draft", "warning");
  if (state === "DRAFT_STATE_NO_PLAN") return chip("bad", "Draft without a plan", "warning");
  return chip("pending", state === "DRAFT_STATE_PLANNING" ? "Planning" : "Draft", "draft");
}

/** @param {Page} page */
function newsButton(page, attributes = {}) {
  return page instanceof PlanPage && page.isEditable && button("Report news", () => openNewsDialog(page), attributes);
}

/** @param {Page} page */
function planList({ plans, planNumber }) {
  /** @type {[number, string][]} */
  const choices = plans.map((_, at) => [at + 1, `Plan ${at + 1} of ${plans.length}${at ? "" : ", recommended"}`]);
  /** @type {HTMLSelectElement} */
  const list = choiceList(choices, planNumber, {
    "aria-label": "Plan",
    change: () => go(addressWith({ plan: list.value })),
  });
  return plans.length > 1 && list;
}

/**
 * @param {Page} page
 * @param {Draft} draft
 */
function outdatedNotice({ plant }, draft) {
  const { published } = plant.schedule;
  if (!published || draft.state !== "DRAFT_STATE_OUTDATED") return null;
  const news = newsToRepeat(draft, published);
  const repeat = async () => {
    openDraft(await startDraft(plant, { news, relax: true, displayName: draft.displayName }), "changes");
  };
  return notice(
    "problem",
    paragraph(
      element(
        "b",
        {},
        `Version ${published.number} was published after this draft was begun, so it cannot be published. `,
      ),
      news ? "You can make the same changes to that version." : "Look at that version, and go on from there.",
    ),
    controls(
      news && action(`Apply my changes to version ${published.number}`, repeat),
      link(`See version ${published.number}`, addressOf(plant.id, "overview"), { class: "button" }),
    ),
  );
}

/** @type {(page: Page, draft: Draft) => BarParts} */
function draftBar(page, draft) {
  const steps = element(
    "div",
    { class: "segments", role: "group", "aria-label": "Steps" },
    button("Undo", () => undo(page), { disabled: !canUndo(page), title: "Ctrl+Z" }),
    button("Redo", () => redo(page), { disabled: !canRedo(page), title: "Ctrl+Shift+Z" }),
  );
  const canPublish = page instanceof PlanPage && page.isEditable;
  return {
    status: [draftChip(draft), quiet(draft.displayName)],
    actions: [
      planList(page),
      (canUndo(page) || canRedo(page)) && steps,
      newsButton(page),
      draft.publishedVersion
        ? link("Go to the published plan", addressOf(page.plant.id, page.route.view), { class: "button" })
        : button("Discard", () => openDiscardDialog(page.plant, draft)),
      canPublish && button("Publish…", () => openPublishDialog(page, draft), { class: "primary" }),
    ],
    warning: outdatedNotice(page, draft),
  };
}

/** @type {(page: Page, version: Version) => BarParts} */
function versionBar(page, version) {
  const { plant } = page;
  const when = stampText(version.createTime, page instanceof PlanPage ? page.clock : undefined);
  const words = quiet(`${when}${version.note ? ` · ${version.note}` : ""}`);
  if (!page.isInForce) {
    return {
      status: [chip("plain", `Earlier version ${version.number}`, "history"), words],
      actions: [
        link("Back to the published plan", addressOf(plant.id, page.route.view), { class: "button" }),
        button("Restore…", () => openRestoreDialog(plant, version)),
      ],
    };
  }
  const drafts = plant.openDrafts;
  const toDrafts = drafts.length === 1 ? draftAddress(drafts[0], "changes") : addressOf(plant.id, "history");
  return {
    status: [chip("good", `Published, version ${version.number}`, "done"), words],
    actions: [
      drafts.length > 0 && link(formatCount(drafts.length, "open draft"), toDrafts),
      canRedo(page) && button("Redo", () => redo(page), { title: "Ctrl+Shift+Z" }),
      link("Load an export", addressOf(plant.id, "import"), { class: "button" }),
      newsButton(page, { class: "primary" }),
    ],
  };
}

/**
 * @param {Page} page
 * @returns {BarParts}
 */
export function barOf(page) {
  if (page.draft) return draftBar(page, page.draft);
  if (page.version) return versionBar(page, page.version);
  return { status: [chip("plain", "Nothing published yet")], actions: [] };
}
