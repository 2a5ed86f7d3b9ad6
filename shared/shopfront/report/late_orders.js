// Which orders are late, by how much, and why.

/** @import { Child } from "./dom.js" */
/** @import { Plan } from "./plan.js" */
import { lateReasonWords } from "./descriptions.js";
import { element } from "./dom.js";
import { growingTable } from "./table.js";

/**
 * @param {Plan} plan
 * @param {object} parts
 * @param {(job: number) => Child} parts.link  to an order
 * @param {(job: number) => Child} parts.unexplained  what stands for the reason of one beyond the gravest
 * @param {number} parts.firstCount
 */
export function lateOrders(plan, { link, unexplained, firstCount }) {
  const { clock, jobs } = plan.shop;
  if (!plan.lateJobs.length) {
    const hasDueDates = jobs.some(({ due }) => due !== null);
    return element("p", { class: "quiet" }, hasDueDates ? "No order is late." : "No order has a due date.");
  }
  /** @type {(job: number, place: number) => Child[]} */
  const cellsOf = (job, place) => {
    const reason = plan.lateReasons[place];
    const words = reason && lateReasonWords(plan, job, reason);
    return [
      link(job),
      clock.formatTime(jobs[job].due ?? 0),
      element("b", { class: "bad" }, clock.formatDuration(plan.latenessOf(job) ?? 0)),
      words ? element("div", {}, words.causes, element("div", { class: "quiet" }, words.remark)) : unexplained(job),
    ];
  };
  const columns = /** @type {[string, string][]} */ ([
    ["Order", "id"],
    ["Due", "nowrap"],
    ["Late by", "number"],
  ]);
  return growingTable([...columns, "Where its time goes"], plan.lateJobs, cellsOf, firstCount);
}
