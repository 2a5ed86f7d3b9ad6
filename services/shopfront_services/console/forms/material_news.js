// Forms for news of materials.

/** @import { Receipt } from "../api/messages.js" */
/** @import { NewsForm } from "./news_dialog.js" */
import { getInstanceHead } from "../api/instances.js";
import { choiceList, element, fill } from "../report/dom.js";
import { formatNumber } from "../report/format.js";
import { awaited, stack } from "../shell/parts.js";
import { TimeField, field, fieldRow, idField, numberInput } from "./fields.js";

/** @type {NewsForm} */
export function deliveryForm({ shop, instance }, present) {
  const { clock } = shop;
  const material = idField("Material", shop.materials);
  const which = choiceList([], undefined);
  const arrival = new TimeField("Arrives", clock, present.time);
  const quantity = numberInput(undefined, { required: true });
  /** @type {Receipt[]} of the chosen material */
  let receipts = [];

  /** @param {Receipt} receipt */
  const timeOf = ({ arrivalTime, ...rest }) =>
    arrivalTime ? clock.timeAt(Date.parse(arrivalTime)) : (rest.arrival ?? 0);
  /** @param {Receipt} receipt */
  const wordsFor = (receipt) => `${formatNumber(receipt.quantity ?? 0)} on ${clock.formatTime(timeOf(receipt))}`;
  const showReceipt = () => {
    const receipt = receipts[which.selectedIndex];
    arrival.set(receipt ? timeOf(receipt) : present.time);
    quantity.value = String(receipt?.quantity ?? "");
  };
  which.addEventListener("change", showReceipt);
  const fields = getInstanceHead(instance).then(({ materials = [] }) => {
    const showMaterial = () => {
      const all = materials.find(({ id }) => id === material.input.value)?.receipts ?? [];
      receipts = all.filter(({ assumed }) => !assumed);
      fill(which, ...[...receipts.map(wordsFor), "A new delivery"].map((text) => element("option", {}, text)));
      showReceipt();
    };
    material.input.addEventListener("input", showMaterial);
    showMaterial();
    const terms = fieldRow(arrival.node, field("Quantity", quantity, "0 cancels the delivery."));
    return stack(fieldRow(material.node, field("Which delivery", which)), terms);
  });
  return {
    parts: [awaited("Looking up the deliveries…", fields)],
    news: () => {
      const receipt = receipts[which.selectedIndex];
      const expected = receipt && { expected: Math.ceil(timeOf(receipt)) };
      const terms = { ...arrival.point("arrival"), quantity: Number(quantity.value) };
      return { deliveries: [{ material: material.input.value, ...expected, ...terms }] };
    },
  };
}

/** @type {NewsForm} */
export function stockCountForm({ shop }) {
  const material = idField("Material", shop.materials);
  const stock = numberInput(undefined, { required: true });
  return {
    parts: [fieldRow(material.node, field("In stock now", stock, "Without what begun work has taken."))],
    news: () => ({ stockCounts: [{ material: material.input.value, stock: Number(stock.value) }] }),
  };
}
