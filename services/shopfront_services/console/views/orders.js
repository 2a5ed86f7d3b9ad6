// Every order, with when it is due and when it will be done.

/** @import { PlanPage } from "../plant/page.js" */
/** @import { Plan } from "../report/plan.js" */
/** @import { Column } from "../report/table.js" */
import { latenessWords } from "../report/descriptions.js";
import { choiceList, element, fill } from "../report/dom.js";
import { compareIds, formatCount, formatNumber } from "../report/format.js";
import { growingTable } from "../report/table.js";
import { chip, controls, paragraph, quiet, stack } from "../shell/parts.js";
import { note } from "../shell/route.js";

/** @type {Column[]} */
const COLUMNS = [
  ["Order", "id"],
  "Status",
  ["Due", "nowrap"],
  ["Done", "nowrap"],
  ["Importance", "number minor"],
  ["Steps finished", "number minor"],
  "Next step",
];

/**
 * @param {Plan} plan
 * @param {number} job
 */
export function orderChip(plan, job) {
  const lateness = plan.latenessOf(job);
  if (lateness === null) return chip("plain", "no due date");
  return lateness > 0 ? chip("bad", latenessWords(plan, job), "warning") : chip("good", "on time", "done");
}

/**
 * @param {PlanPage} page
 * @param {number} job
 */
function orderCells(page, job) {
  const { plan, shop, clock } = page;
  const { id, due, weight, operations } = shop.jobs[job];
  const open = operations.filter((operation) => !shop.finished.has(operation));
  const [next] = open.toSorted((one, other) => plan.start[one] - plan.start[other]);
  const where = next !== undefined && `${shop.operations.id[next]} on ${shop.machines[plan.machine[next]].id}`;
  return [
    page.orderLink(id),
    orderChip(plan, job),
    due === null ? "" : clock.formatTime(due),
    clock.formatTime(plan.completions[job]),
    formatNumber(weight),
    `${operations.length - open.length} of ${operations.length}`,
    where ? `${where}, ${shop.running.has(next) ? "running" : clock.formatTime(plan.start[next])}` : quiet("finished"),
  ];
}

/** @param {PlanPage} page */
export function ordersView(page) {
  const { plan, shop, query } = page;
  /** @param {number} job */
  const lateness = (job) => plan.latenessOf(job) ?? -Number.MAX_SAFE_INTEGER;
  /** @param {number} job */
  const due = (job) => shop.jobs[job].due ?? Number.MAX_SAFE_INTEGER;
  /** @type {[name: string, words: string, compare: (one: number, other: number) => number][]} */
  const orders = [
    ["lateness", "The most overdue first", (one, other) => lateness(other) - lateness(one)],
    ["due", "By due date", (one, other) => due(one) - due(other)],
    ["done", "By when it is done", (one, other) => plan.completions[one] - plan.completions[other]],
    ["id", "By order number", (one, other) => compareIds(shop.jobs[one].id, shop.jobs[other].id)],
  ];
  const search = element("input", { type: "search", "aria-label": "Find an order", placeholder: "Find an order" });
  search.value = query.find ?? "";
  const sorting = choiceList(
    orders.map(([name, words]) => [name, words]),
    query.sort,
    { "aria-label": "Sort" },
  );
  const [count, list] = [element("span", { class: "quiet at-end", "aria-live": "polite" }), element("div")];
  const show = () => {
    const text = search.value.trim().toLowerCase();
    const jobs = [...shop.jobs.keys()].filter((job) => shop.jobs[job].id.toLowerCase().includes(text));
    jobs.sort(orders[sorting.selectedIndex][2]);
    const late = jobs.filter((job) => lateness(job) > 0).length;
    count.textContent = `${formatCount(jobs.length, "order")}, ${formatNumber(late)} late`;
    const none = paragraph(quiet("No order has that in its number."));
    fill(list, jobs.length ? growingTable(COLUMNS, jobs, (job) => orderCells(page, job)) : none);
  };
  show();
  const input = () => {
    note({ find: search.value, sort: sorting.value });
    show();
  };
  return element("section", { class: "card", input }, stack(controls(search, sorting, count), list));
}
