// A new order: either like one that the plant has, or entered step by step.

/** @import { Job, MaterialQuantity, Operation } from "../api/messages.js" */
/** @import { Shop } from "../report/shop.js" */
import { findJob } from "../api/instances.js";
import { button, choiceList, element, fill } from "../report/dom.js";
import { stack } from "../shell/parts.js";
import { durationEntry, field, fieldRow, idField, numberInput } from "./fields.js";

/** @typedef {{node: HTMLElement, routing: () => Promise<Omit<Job, "id">>}} RoutingForm */

// What is true of one order only, and not of another like it.
const NOT_COPIED = ["progress", "pin", "baseline", "release", "releaseTime"];

/**
 * Another order's steps, with times and quantities multiplied. They do not wait for what that order waits for.
 * @param {Job} job
 * @param {number} size
 * @returns {Operation[]}
 */
export function stepsLike(job, size) {
  // Begun work need not say where it could be done.
  const steps = job.operations.filter(({ options }) => options?.length);
  const ids = new Set(steps.map(({ id }) => id));
  /** @param {MaterialQuantity[]} [list] */
  const scaled = (list) => list?.map((each) => ({ ...each, quantity: Math.ceil(1000 * each.quantity * size) / 1000 }));
  return steps.map((step) => ({
    ...Object.fromEntries(Object.entries(step).filter(([name]) => !NOT_COPIED.includes(name))),
    id: step.id,
    options: step.options?.map((option) => ({ ...option, duration: Math.ceil((option.duration ?? 0) * size) })),
    after: step.after
      ?.filter((before) => (before.job ?? job.id) === job.id && ids.has(before.operation ?? ""))
      .map(({ operation }) => ({ operation })),
    consumes: scaled(step.consumes),
    produces: scaled(step.produces),
  }));
}

/** @type {(shop: Shop, instance: string) => RoutingForm} */
function copiedRouting(shop, instance) {
  const model = idField(
    "Like order",
    shop.jobs.map(({ id }) => id),
  );
  const size = numberInput(1, { min: 0.001, required: true });
  return {
    node: fieldRow(model.node, field("Size", size, "2 doubles its times and materials.")),
    routing: async () => {
      const job = await findJob(instance, model.input.value);
      return { unordered: job.unordered, operations: stepsLike(job, Number(size.value)) };
    },
  };
}

/** @type {(shop: Shop) => RoutingForm} */
function enteredRouting(shop) {
  const duration = durationEntry(shop.clock);
  /** @type {{node: HTMLElement, option: () => {machine: string, duration: number}}[]} */
  const steps = [];
  const list = stack();
  const removal = button("Remove the last", () => {
    steps.pop()?.node.remove();
    removal.disabled = steps.length < 2;
  });
  const add = () => {
    const machine = idField(
      `Step ${steps.length + 1} on`,
      shop.machines.map(({ id }) => id),
    );
    const length = numberInput(undefined, { required: true });
    const node = fieldRow(machine.node, field(`Takes, in ${duration.unit}`, length));
    steps.push({ node, option: () => ({ machine: machine.input.value, duration: duration.read(length) }) });
    list.append(node);
    removal.disabled = steps.length < 2;
  };
  add();
  return {
    node: stack(list, element("div", { class: "controls" }, button("Add a step", add), removal)),
    routing: async () => ({ operations: steps.map(({ option }, at) => ({ id: `${at + 1}`, options: [option()] })) }),
  };
}

/**
 * @param {Shop} shop
 * @param {string} instance  the name of the stored one
 */
export function orderForm(shop, instance) {
  const id = element("input", { required: true, autocomplete: "off" });
  id.addEventListener("input", () => {
    id.setCustomValidity(shop.jobIndex.has(id.value.trim()) ? "There is an order with this number already." : "");
  });
  const routings = [copiedRouting(shop, instance), enteredRouting(shop)];
  const place = element("div", {}, routings[0].node);
  const source = choiceList(
    [
      [0, "Like an existing order"],
      [1, "Entered step by step"],
    ],
    0,
    {
      change: () => fill(place, routings[source.selectedIndex].node),
    },
  );
  return {
    node: stack(fieldRow(field("Order number", id), field("Its steps are", source)), place),
    job: async () => ({ ...(await routings[source.selectedIndex].routing()), id: id.value.trim() }),
  };
}
