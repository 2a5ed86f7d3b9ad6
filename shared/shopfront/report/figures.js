// A plan's key figures, alone and against another plan's.

/** @import { Criterion } from "./chart_message.js" */
/** @import { Plan } from "./plan.js" */
import { element } from "./dom.js";
import { capitalized, formatCount, formatNumber } from "./format.js";
import { table } from "./table.js";

/**
 * @param {string} title
 * @param {string} value
 * @param {string} remark
 * @param {string} tone  "good", "bad" or ""
 */
export function keyFigure(title, value, remark, tone = "") {
  const parts = [element("b", { class: tone }, value), element("small", {}, remark)];
  return element("div", { class: "figure" }, capitalized(title), ...parts);
}

/** @param {Plan} plan */
export function onTimeFigure(plan) {
  const { shop, lateJobs } = plan;
  const dated = shop.jobs.filter(({ due }) => due !== null).length;
  if (!dated) return null;
  const worst = shop.clock.formatDuration(lateJobs.reduce((most, job) => Math.max(most, plan.latenessOf(job) ?? 0), 0));
  const remark = lateJobs.length ? `${formatNumber(lateJobs.length)} late, by up to ${worst}` : "none is late";
  const onTime = `${formatNumber(dated - lateJobs.length)} of ${formatNumber(dated)}`;
  return keyFigure("orders on time", onTime, remark, lateJobs.length ? "bad" : "good");
}

/** @param {Plan} plan */
export function bottleneckFigure({ bottleneck }) {
  if (!bottleneck) return null;
  const kind = bottleneck.kind.replace("BOTTLENECK_KIND_", "").replace("_", " ").toLowerCase();
  return keyFigure(`bottleneck: ${kind}`, bottleneck.id, bottleneck.evidence);
}

/**
 * Such as "2 h better". Less is better.
 * @param {number} from
 * @param {number} to
 * @param {(value: number) => string} format
 */
export function differenceWords(from, to, format) {
  if (from === to) return element("span", { class: "quiet" }, "same");
  const [tone, word] = to < from ? ["good", "better"] : ["bad", "worse"];
  return element("span", { class: tone }, `${format(Math.abs(to - from))} ${word}`);
}

/**
 * Two plans of one shop, side by side.
 * @param {Plan} plan
 * @param {Plan} other
 * @param {Criterion[]} criteria
 */
export function comparisonTable(plan, other, criteria) {
  const { clock } = plan.shop;
  /** @type {(title: string, own: number, rival: number, format: (value: number) => string) => (Node | string)[]} */
  const row = (title, own, rival, format) => [title, format(own), format(rival), differenceWords(own, rival, format)];
  const rows = criteria.map((criterion) => {
    const { name, words } = criterion;
    return row(capitalized(words), plan.values[name], other.values[name], (each) => clock.formatValue(criterion, each));
  });
  rows.push(row("Late orders", plan.lateJobs.length, other.lateJobs.length, formatNumber));
  const moved = plan.machine.filter((machine, operation) => machine !== other.machine[operation]).length;
  return element(
    "div",
    { class: "comparison" },
    table(["Criterion", [plan.title, "number"], [other.title, "number"], ["Difference", "number"]], rows),
    element("p", { class: "quiet" }, `${other.title} has ${formatCount(moved, "operation")} on another machine.`),
  );
}
