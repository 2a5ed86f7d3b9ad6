// Forms for news of orders.

/** @import { NewsForm } from "./news_dialog.js" */
import { choiceList, element, fill } from "../report/dom.js";
import { TimeField, checkField, durationEntry, field, fieldRow, idField, numberInput } from "./fields.js";
import { orderForm } from "./order_form.js";

const RUSH_WEIGHT = 5;
const WEIGHT_HINT = "An hour late counts so many times.";

/** @type {NewsForm} */
export function progressForm({ plan, shop }, present, about) {
  const { clock } = shop;
  const duration = durationEntry(clock);
  const order = idField(
    "Order",
    shop.jobs.map(({ id }) => id),
    about.order,
  );
  const step = choiceList([], undefined, { required: true });
  const state = choiceList(
    [
      ["finished", "Finished"],
      ["running", "Running"],
      ["waiting", "Not begun"],
    ],
    "finished",
  );
  const machine = idField(
    "On machine",
    shop.machines.map(({ id }) => id),
  );
  const start = new TimeField("Began at", clock, null, "Leave it empty if it began as planned.");
  const end = new TimeField("Ended at", clock, null, "Leave it empty if it has just ended.");
  const remaining = numberInput(undefined, { required: true });
  const remainingField = field(`Still needs, in ${duration.unit}`, remaining);
  const details = element("div", { class: "stack" });

  const showStep = () => {
    if (!step.value) return;
    const operation = Number(step.value);
    machine.input.value = shop.machines[plan.machine[operation]].id;
    const work = plan.stretchesOf(operation).reduce((sum, [from, to]) => sum + to - from, 0);
    remaining.value = String(duration.shown(work));
  };
  const showOrder = () => {
    const operations = shop.jobs[shop.jobIndex.get(order.input.value) ?? -1]?.operations ?? [];
    const named = shop.findOperation(order.input.value, about.operation ?? "");
    const chosen = named ?? operations.find((operation) => !shop.finished.has(operation));
    const option = (/** @type {number} */ value) => {
      return element("option", { value, selected: value === chosen }, shop.operations.id[value]);
    };
    fill(step, ...operations.map(option));
    showStep();
  };
  const showState = () => {
    const last = state.value === "finished" ? end.node : remainingField;
    fill(details, ...(state.value === "waiting" ? [] : [machine.node, fieldRow(start.node, last)]));
  };
  order.input.addEventListener("input", showOrder);
  step.addEventListener("change", showStep);
  state.addEventListener("change", showState);
  showOrder();
  showState();

  const progress = () => {
    if (state.value === "waiting") return undefined;
    const ended = (end.time === null ? present : end).point("end");
    const rest = state.value === "finished" ? ended : { remaining: duration.read(remaining) };
    return { machine: machine.input.value, ...start.point("start"), ...rest };
  };
  return {
    parts: [fieldRow(order.node, field("Operation", step), field("It is", state)), details],
    news: () => {
      const operation = shop.operations.id[Number(step.value)];
      return { reports: [{ job: order.input.value, operation, progress: progress() }] };
    },
  };
}

/** @type {NewsForm} */
export function rushOrderForm({ shop, instance }, present) {
  const order = orderForm(shop, instance);
  const due = new TimeField("Due", shop.clock, null, "Leave it empty for as soon as can be.");
  const weight = numberInput(RUSH_WEIGHT, { required: true });
  return {
    parts: [order.node, fieldRow(due.node, field("Importance", weight, WEIGHT_HINT))],
    news: async () => {
      const wanted = (due.time === null ? present : due).point("due");
      return { addedJobs: [{ ...(await order.job()), ...wanted, weight: Number(weight.value) }] };
    },
  };
}

/** @type {NewsForm} */
export function orderChangeForm({ shop }, _present, about) {
  const order = idField(
    "Order",
    shop.jobs.map(({ id }) => id),
    about.order,
  );
  const due = new TimeField("Due", shop.clock, null, "Empty for no due date.");
  const weight = numberInput(1, { required: true });
  const cancelled = checkField("The order is cancelled");
  const terms = fieldRow(due.node, field("Importance", weight, WEIGHT_HINT));
  const showOrder = () => {
    const job = shop.jobs[shop.jobIndex.get(order.input.value) ?? -1];
    due.set(job?.due ?? null);
    weight.value = String(job?.weight ?? 1);
  };
  order.input.addEventListener("input", showOrder);
  cancelled.input.addEventListener("change", () => (terms.hidden = weight.disabled = cancelled.input.checked));
  showOrder();
  return {
    parts: [order.node, terms, cancelled.node],
    news: () => {
      const job = order.input.value;
      if (cancelled.input.checked) return { cancelledJobs: [job] };
      const date = due.time === null ? { removeDue: true } : due.point("due");
      return { jobChanges: [{ job, ...date, weight: Number(weight.value) }] };
    },
  };
}
