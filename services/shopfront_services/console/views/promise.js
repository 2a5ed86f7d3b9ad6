// When a new order could be done, and what it would cost to be sooner.

/** @import { Fields, Offer, PromiseAnswer } from "../api/messages.js" */
/** @import { PlanPage } from "../plant/page.js" */
/** @import { Child } from "../report/dom.js" */
import { promiseDate } from "../api/schedules.js";
import { TimeField, fieldRow } from "../forms/fields.js";
import { orderForm } from "../forms/order_form.js";
import { openDraft, startDraft } from "../plant/drafting.js";
import { element, fill } from "../report/dom.js";
import { formatCount, formatList } from "../report/format.js";
import { growingTable } from "../report/table.js";
import { serverForm } from "../shell/dialog.js";
import { card, chip, controls, emptyState, paragraph, quiet, sentences, stack } from "../shell/parts.js";
import { action } from "../shell/toasts.js";
import { shiftsTable } from "./changes.js";

const FIRST_STEPS = 8;

/** @param {Offer} offer */
function costOf({ harmedJobCount = 0, newlyLateJobCount = 0, shiftedOperationCount = 0 }) {
  const shifted = shiftedOperationCount
    ? `${formatCount(shiftedOperationCount, "other operation")} would start at another time.`
    : "";
  if (!harmedJobCount) return `No other order becomes late, or later than it is. ${shifted}`;
  const harms = [
    newlyLateJobCount > 0 && `${formatCount(newlyLateJobCount, "order")} would become late.`,
    harmedJobCount > newlyLateJobCount &&
      `${formatCount(harmedJobCount - newlyLateJobCount, "late order")} would be later still.`,
  ];
  return [...harms.filter(Boolean), shifted].join(" ");
}

/**
 * @param {PlanPage} page
 * @param {{title: string, offer: Offer, wanted: number | null, inquiry: Fields}} parts  `inquiry` leads to this offer
 */
function offerCard(page, { title, offer, wanted, inquiry }) {
  const { clock, plant } = page;
  const { completion = 0, operations, harmedJobs } = offer;
  /** @type {Child} */
  let verdict = null;
  if (wanted !== null && completion <= wanted) verdict = chip("good", "meets the wanted date", "done");
  else if (wanted !== null)
    verdict = chip("bad", `${clock.formatDuration(completion - wanted)} after the wanted date`, "warning");
  const steps = growingTable(
    ["Operation", "Where", "When"],
    operations,
    ({ operation, machine, resources = [], start, end }) => {
      return [operation, formatList([machine, ...resources]), clock.formatSpan(start, end)];
    },
    FIRST_STEPS,
  );
  const take = async () => openDraft(await startDraft(plant, { promisedOrder: inquiry }), "changes");
  return card(
    title,
    stack(
      controls(element("b", { class: "subject" }, clock.formatTime(completion)), verdict),
      paragraph(costOf(offer)),
      harmedJobs && shiftsTable(page, harmedJobs),
      steps,
      controls(action("Take the order on this date", take), quiet("That makes a draft, for you to publish.")),
    ),
  );
}

/**
 * @param {PlanPage} page
 * @param {PromiseAnswer} answer
 * @param {{plain: Fields, whole: Fields, wanted: number | null}} asked  the inquiry without and with its wanted date
 */
function answerCards(page, { earliest, expedited, obstacles = [], notices }, { plain, whole, wanted }) {
  const advice = "Report it as a rush order instead, which replans everything.";
  const causes = sentences(obstacles.length ? obstacles.map(({ description }) => description) : [advice]);
  return [
    earliest &&
      offerCard(page, {
        title: "Earliest date that harms no order",
        offer: earliest,
        wanted,
        inquiry: expedited ? { ...plain, wanted: earliest.completion ?? 0 } : whole,
      }),
    expedited &&
      offerCard(page, { title: "Sooner, if other orders give way", offer: expedited, wanted, inquiry: whole }),
    !earliest && !expedited && emptyState("No place was found for this order", causes),
    notices && quiet(notices.join(" ")),
  ];
}

/** @param {PlanPage} page */
export function promiseView(page) {
  const { plant, plan, shop, clock } = page;
  const order = orderForm(shop, page.instance);
  const wanted = new TimeField("Wanted by", clock, null, "If the customer has named a date.");
  const present = new TimeField("The time is now", clock, plan.present);
  const invitation = () =>
    emptyState("Ask for a date", "Describe the order, and see when it could be done. Asking changes nothing.");
  const answer = element("div", { class: "stack", "aria-live": "polite" }, invitation());
  const onSubmit = async () => {
    const plain = { job: await order.job(), ...present.point("now") };
    const whole = { ...plain, ...wanted.point("wanted") };
    fill(answer, ...answerCards(page, await promiseDate(plant.name, whole), { plain, whole, wanted: wanted.time }));
  };
  const form = serverForm({ body: [order.node, fieldRow(wanted.node, present.node)], submit: "Find a date", onSubmit });
  // An answer must not stand beside another question than its own.
  form.addEventListener("input", () => fill(answer, invitation()));
  return element("div", { class: "split form-first" }, card("New order", form), answer);
}
