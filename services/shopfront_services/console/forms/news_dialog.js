// The dialog in which a planner says what has happened, and gets a draft.

/** @import { Fields } from "../api/messages.js" */
/** @import { PlanPage } from "../plant/page.js" */
/** @import { Child } from "../report/dom.js" */
import { openDraft, startDraft } from "../plant/drafting.js";
import { element, fill } from "../report/dom.js";
import { openDialog } from "../shell/dialog.js";
import { paragraph, stack } from "../shell/parts.js";
import { absenceForm, breakdownForm, returnForm } from "./capacity_news.js";
import { TimeField } from "./fields.js";
import { deliveryForm, stockCountForm } from "./material_news.js";
import { orderChangeForm, progressForm, rushOrderForm } from "./order_news.js";

/** @typedef {{machine?: string, order?: string, operation?: string}} Topic  what the fields begin with */
/** @typedef {{parts: Child[], news: () => Fields | Promise<Fields>}} NewsFields  and the news that they state */
/** @typedef {(page: PlanPage, present: TimeField, about: Topic) => NewsFields} NewsForm */

/** @type {NewsForm} */
const laterPresentForm = () => ({
  parts: [paragraph("All has gone to plan so far. This brings the plan up to the time below.")],
  news: () => ({}),
});

/** @type {Record<string, {form: NewsForm, needs?: "resources" | "materials"}>} */
const KINDS = {
  Breakdown: { form: breakdownForm },
  Absence: { form: absenceForm, needs: "resources" },
  "Back early": { form: returnForm },
  Progress: { form: progressForm },
  "Rush order": { form: rushOrderForm },
  "Changed order": { form: orderChangeForm },
  Delivery: { form: deliveryForm, needs: "materials" },
  "Stock count": { form: stockCountForm, needs: "materials" },
  "All to plan": { form: laterPresentForm },
};

/**
 * @param {PlanPage} page
 * @param {string} firstKind
 * @param {Topic} about
 */
export function openNewsDialog(page, firstKind = "Breakdown", about = {}) {
  const { plan, shop } = page;
  const hint = "Work that you do not report is taken to have followed the plan until then.";
  const present = new TimeField("The time is now", shop.clock, plan.present, hint);
  let current = KINDS[firstKind].form(page, present, about);
  const place = stack(...current.parts);
  /** @param {string} kind */
  const choice = (kind) => {
    const change = () => {
      current = KINDS[kind].form(page, present, about);
      fill(place, ...current.parts);
    };
    const input = element("input", { type: "radio", name: "kind", checked: kind === firstKind, change });
    return element("label", { class: "check" }, input, kind);
  };
  const offered = Object.entries(KINDS).filter(([, { needs }]) => !needs || shop[needs].length);
  const kinds = element("div", { class: "kinds", role: "radiogroup", "aria-label": "What has happened" });
  fill(kinds, ...offered.map(([kind]) => choice(kind)));
  openDialog("Report news", {
    body: [kinds, place, element("hr"), present.node],
    submit: "See what would change",
    onSubmit: async () => {
      const news = { ...present.point("now"), ...(await current.news()) };
      // News is a fact, so a pin or a deadline that it rules out gives way. The draft says which.
      openDraft(await startDraft(page.plant, { ...page.basis, news, relax: true }), "changes");
    },
  });
}
