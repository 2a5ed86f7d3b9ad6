// Forms for news of machines, people and tools.

/** @import { NewsForm } from "./news_dialog.js" */
/** @import { Shop } from "../report/shop.js" */
import { choiceList } from "../report/dom.js";
import { compareIds } from "../report/format.js";
import { TimeField, field, fieldRow, idField, numberIn, numberInput } from "./fields.js";

const USUAL_OUTAGE_MS = 4 * 3600000;

/**
 * The fields for how long something is down. It begins at the present, until the planner says otherwise.
 * @param {Shop} shop
 * @param {TimeField} present
 */
function downtimeFields({ clock, now }, present) {
  const start = new TimeField("From", clock, null, "Leave it empty if it begins now.");
  const length = clock.hasDates ? USUAL_OUTAGE_MS / clock.unitMs : 1;
  const end = new TimeField(
    "Until",
    clock,
    (present.time ?? now) + length,
    "Your best guess. You can correct it later.",
  );
  return { node: fieldRow(start.node, end.node), downtime: () => ({ ...start.point("start"), ...end.point("end") }) };
}

/** @type {NewsForm} */
export function breakdownForm({ shop }, present, about) {
  const machine = idField(
    "Machine",
    shop.machines.map(({ id }) => id),
    about.machine,
  );
  const { node, downtime } = downtimeFields(shop, present);
  return {
    parts: [machine.node, node],
    news: () => ({ outages: [{ machine: machine.input.value, downtime: downtime() }] }),
  };
}

/** @type {NewsForm} */
export function absenceForm({ shop }, present) {
  const who = idField(
    "Person, crew or tool",
    shop.resources.map(({ id }) => id),
  );
  const amount = numberInput(undefined, { min: 0.001, placeholder: "all" });
  const { node, downtime } = downtimeFields(shop, present);
  return {
    parts: [fieldRow(who.node, field("How many", amount, "Of a crew, if not all are away.")), node],
    news: () => ({ outages: [{ resource: who.input.value, downtime: { ...downtime(), amount: numberIn(amount) } }] }),
  };
}

/** @type {NewsForm} */
export function returnForm({ shop }) {
  const repairs = [
    ...shop.machines.map(({ id }) => ({ id, repair: { machine: id } })),
    ...shop.resources.map(({ id }) => ({ id, repair: { resource: id } })),
  ].sort((one, other) => compareIds(one.id, other.id));
  const which = choiceList(
    repairs.map(({ id }, index) => [index, id]),
    0,
  );
  const end = new TimeField("Back at", shop.clock, null, "Leave it empty if that is now.");
  return {
    parts: [fieldRow(field("Machine, person or tool", which), end.node)],
    news: () => ({ repairs: [{ ...repairs[which.selectedIndex].repair, ...end.point("end") }] }),
  };
}
