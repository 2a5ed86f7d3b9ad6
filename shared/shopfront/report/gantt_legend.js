// Says what a Gantt chart's colours and marks mean.

/** @import { RowKind } from "./gantt_rows.js" */
/** @import { Plan } from "./plan.js" */
import { element, styled } from "./dom.js";
import { BAR_COLOURS } from "./gantt_ink.js";

/**
 * @param {string} kind  a class of components.css
 * @param {string} text
 */
export const legendKey = (kind, text) => element("span", {}, element("i", { class: `key ${kind}` }), text);

/**
 * @param {string} text
 * @param {number} colour
 */
function colourKey(text, colour) {
  return element("span", {}, styled(element("i", { class: "key" }), { background: BAR_COLOURS[colour] }), text);
}

/**
 * A key for each family if each has a colour of its own, and else one that says what the colours mean.
 * @param {Plan} plan
 * @param {RowKind} kind
 */
function colourKeys({ shop }, kind) {
  if (!shop.hasFamilies) return [colourKey(`work, coloured by ${kind === "order" ? "machine" : "order"}`, 0)];
  if (shop.families.length > BAR_COLOURS.length) return [colourKey("work, coloured by family", 0)];
  return shop.families.map((family, index) => colourKey(family || "no family", index));
}

/**
 * The keys of what a chart can show of this plan.
 * @param {Plan} plan
 * @param {RowKind} kind
 * @param {Plan | null} rival
 */
export function legendKeys(plan, kind, rival) {
  if (kind === "material") return [legendKey("stock", "stock over time; each material has its own scale")];
  const { shop } = plan;
  return [
    ...colourKeys(plan, kind),
    kind !== "order" && plan.setups.size > 0 && legendKey("setup", "setup"),
    kind !== "order" && legendKey("closed", kind === "machine" ? "closed" : "away"),
    kind === "person" && shop.resources.some((each) => each.kind === "crew") && legendKey("supply", "crew on shift"),
    kind === "order" && legendKey("due", "due date"),
    plan.lateJobs.length > 0 && legendKey("late", "after the due date"),
    shop.finished.size > 0 && legendKey("finished", "finished"),
    shop.pinned.size > 0 && legendKey("pinned", "pinned"),
    rival && legendKey("moved", `differs from ${rival.title.toLowerCase()}`),
  ];
}
