// The selected operation under the Gantt chart, with all that a drag does also as buttons and a form.

/** @import { PlanPage } from "../plant/page.js" */
/** @import { Child } from "../report/dom.js" */
import { TimeField, field, fieldRow } from "../forms/fields.js";
import { openNewsDialog } from "../forms/news_dialog.js";
import { refusalOfMove, repin } from "../plant/moves.js";
import { describeOperation } from "../report/descriptions.js";
import { button, choiceList, element } from "../report/dom.js";
import { openDialog } from "../shell/dialog.js";
import { controls, link, paragraph, quiet } from "../shell/parts.js";
import { action } from "../shell/toasts.js";

/**
 * @param {PlanPage} page
 * @param {number} operation
 */
export function openMoveDialog(page, operation) {
  const { plan, shop, clock } = page;
  const able = shop.machinesFor(operation);
  const machines = choiceList(
    able.map((each) => [each, shop.machines[each].id]),
    plan.machine[operation],
  );
  const start = new TimeField("Start", clock, null, "Empty pins only the machine.");
  start.set(plan.start[operation]);
  openDialog(`Move ${shop.nameOf(operation)}`, {
    body: [
      paragraph("It is pinned there, and the rest is replanned around it. You can undo that."),
      fieldRow(field("Machine", machines), start.node),
    ],
    submit: "Pin and replan",
    onSubmit: () => {
      const machine = Number(machines.value);
      const time = start.time === null ? undefined : Math.ceil(start.time);
      const refusal = time !== undefined && refusalOfMove(plan, operation, machine, time);
      if (refusal) throw new Error(refusal);
      return repin(page, operation, { machine: shop.machines[machine].id, start: time });
    },
  });
}

/**
 * @param {PlanPage} page
 * @param {number | null} operation
 * @param {(job: number) => void} showPath
 * @returns {Child[]}
 */
export function inspector(page, operation, showPath) {
  const { plan, shop, isEditable } = page;
  if (operation === null) {
    const dragging = isEditable ? ". Among the machines, drag it to another time or row to pin it there" : "";
    const keys = `Keys: arrows select, ${isEditable ? "Enter moves, " : ""}+ and − zoom, Esc clears.`;
    const hint = element("div", { class: "hint" }, `Drag the background to pan, and Ctrl+wheel to zoom. ${keys}`);
    return [element("div", { class: "quiet" }, `Select an operation to see its order's path${dragging}.`, hint)];
  }
  const [name, ...facts] = describeOperation(plan, operation);
  const about = {
    order: shop.jobOf(operation).id,
    operation: shop.operations.id[operation],
    machine: shop.machines[plan.machine[operation]].id,
  };
  const isFree = isEditable && !shop.hasBegun(operation);
  return [
    element("div", {}, element("b", {}, name), element("div", {}, quiet(facts.join(" · ")))),
    controls(
      button("Whole path", () => showPath(shop.operations.job[operation])),
      link("Order", page.address("order", { order: about.order }), { class: "button" }),
      isEditable && button("Progress…", () => openNewsDialog(page, "Progress", about)),
      isFree && shop.pinned.has(operation) && action("Unpin", () => repin(page, operation, undefined)),
      isFree && button("Move…", () => openMoveDialog(page, operation)),
    ),
  ];
}
