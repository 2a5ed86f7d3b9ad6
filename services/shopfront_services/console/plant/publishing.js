// The dialogs that publish a draft, discard one, and restore a version.

/** @import { Draft, Version } from "../api/messages.js" */
/** @import { PlanPage } from "./page.js" */
/** @import { Plant } from "./plant.js" */
import { HTTP, hasStatus } from "../api/http.js";
import { idOf, publishDraft, restoreVersion } from "../api/schedules.js";
import { field } from "../forms/fields.js";
import { element } from "../report/dom.js";
import { formatCount } from "../report/format.js";
import { openDialog } from "../shell/dialog.js";
import { notice, paragraph, sentences } from "../shell/parts.js";
import { addressOf, currentRoute, go, redraw } from "../shell/route.js";
import { toast, toastProblem } from "../shell/toasts.js";
import { discard, stepsOf } from "./drafting.js";

/**
 * The deadlines and pins that a draft has given up.
 * @param {Draft | null} draft
 */
export function relaxedRulesNotice(draft) {
  const rules = (draft?.run.result?.relaxedRules ?? []).map(({ description }) => description);
  if (!rules.length) return null;
  return notice("warning", element("b", {}, "These rules can no longer be met, and were given up"), sentences(rules));
}

/**
 * @param {PlanPage} page
 * @param {Draft} draft
 */
export function openPublishDialog({ plant, plan, planNumber }, draft) {
  const note = element("input", { value: draft.displayName, maxlength: 1000 });
  const late = plan.lateJobs.length
    ? `It has ${formatCount(plan.lateJobs.length, "late order")}.`
    : "No order is late.";
  const version = (draft.baseVersion ?? 0) + 1;
  openDialog(`Publish plan ${planNumber}`, {
    body: [
      paragraph(`It becomes version ${version}, which dispatch lists and promise dates then follow. ${late}`),
      relaxedRulesNotice(draft),
      field("Note for the history", note),
    ],
    submit: "Publish",
    onSubmit: async () => {
      try {
        plant.accept(await publishDraft(draft.name, planNumber, note.value));
        go(addressOf(plant.id, "overview"));
      } catch (error) {
        if (!hasStatus(error, HTTP.conflict)) throw error;
        await plant.refresh();
        toastProblem(
          `Yours was not published: someone else published version ${plant.schedule.published?.number} first.`,
        );
        redraw();
      }
    },
  });
}

/**
 * @param {Plant} plant
 * @param {Draft} draft
 */
export function openDiscardDialog(plant, draft) {
  const steps = stepsOf(plant, draft);
  const before = steps.length > 1 ? `, with the ${formatCount(steps.length - 1, "step")} before it` : "";
  const rest = plant.schedule.published ? " The published plan stays as it is." : "";
  openDialog("Discard this draft?", {
    body: [paragraph(`“${draft.displayName}” will be deleted${before}.${rest}`)],
    submit: "Discard",
    isDangerous: true,
    onSubmit: async () => {
      await discard(plant, steps);
      toast("The draft is discarded.");
      const { view, query } = currentRoute();
      const isShown = steps.some(({ name }) => idOf(name) === query.draft);
      if (isShown) go(addressOf(plant.id, view === "history" ? view : "overview"));
      else redraw();
    },
  });
}

/**
 * @param {Plant} plant
 * @param {Version} version
 */
export function openRestoreDialog(plant, version) {
  const { etag } = plant.schedule;
  openDialog(`Restore version ${version.number}?`, {
    body: [
      paragraph("Its plan is published again, as a new version, and no version is lost."),
      notice("warning", "The breakdowns, progress and orders that were reported since then are undone with it."),
    ],
    submit: "Restore",
    onSubmit: async () => {
      try {
        plant.accept(await restoreVersion(version.name, etag));
      } catch (error) {
        if (!hasStatus(error, HTTP.conflict)) throw error;
        throw new Error("someone has changed the schedule meanwhile. Cancel, and look at it again.", { cause: error });
      }
      go(addressOf(plant.id, "overview"));
    },
  });
}
