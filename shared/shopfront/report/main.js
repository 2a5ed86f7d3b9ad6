// The report's page: ties its controls to what is drawn.

/** @import { PlanChart, ShopChart } from "./chart_message.js" */
import { button, byId, element, fill } from "./dom.js";
import { bottleneckFigure, comparisonTable, keyFigure, onTimeFigure } from "./figures.js";
import { formatCount } from "./format.js";
import { Front } from "./front.js";
import { FrontPanel } from "./front_panel.js";
import { GanttPanel } from "./gantt_panel.js";
import { lateOrders } from "./late_orders.js";
import { loadTable, loadedMachines, loadedResources } from "./load_table.js";
import { Plan } from "./plan.js";
import { Shop } from "./shop.js";
import { stockTable } from "./stock_table.js";

/**
 * As data.py writes it.
 * @typedef {object} ReportData
 * @property {ShopChart} shop
 * @property {PlanChart[]} plans
 * @property {number[]} numbers  of those plans, from 1 for the recommended one
 * @property {number} planCount  of the result, which may have more
 * @property {boolean} isProved
 * @property {string[]} criteria
 * @property {Record<string, number | undefined>} bounds
 */

/** @type {ReportData} */
const reportData = JSON.parse(byId("data").textContent ?? "");
const reportShop = new Shop(reportData.shop);
const reportFront = new Front(
  reportShop.clock,
  reportShop.criteriaNamed(reportData.criteria),
  reportData.plans.map(({ values }, index) => {
    return { number: reportData.numbers[index], values: reportData.criteria.map((name) => values[name]) };
  }),
);
const ganttPanel = new GanttPanel();
const frontPanel = new FrontPanel(reportFront, showPlan);
const [planList, otherList] = ["plan", "other"].map((id) => /** @type {HTMLSelectElement} */ (byId(id)));

/** @param {number} number */
const planNumbered = (number) => {
  return new Plan(reportShop, reportData.plans[reportData.numbers.indexOf(number)], `Plan ${number}`);
};

/**
 * @param {Plan} plan
 * @param {number} number
 */
function whyThisPlan(plan, number) {
  if (plan.reason) return `This plan ${plan.reason}.`;
  if (reportData.planCount > 1) return reportFront.whyChoose(reportFront.points[reportData.numbers.indexOf(number)]);
  return reportData.isProved ? "It is proved that no plan is better." : "It is the best plan that was found.";
}

/**
 * How a value stands against the other plans and the lower bound.
 * @param {number} column
 * @param {number} value
 */
function standing(column, value) {
  const bound = reportData.bounds[reportData.criteria[column]];
  const best = reportFront.best[column];
  if (value > best) return `best of any plan: ${reportFront.formatValue(column, best)}`;
  if (bound === undefined) return "best of any plan";
  return value <= bound ? "cannot be bettered" : `best found; at least ${reportFront.formatValue(column, bound)}`;
}

/** @param {Plan} plan */
function criterionFigures({ values }) {
  return reportFront.criteria.map(({ name, words }, column) => {
    return keyFigure(words, reportFront.formatValue(column, values[name]), standing(column, values[name]));
  });
}

/**
 * The two lists of plans, which offer those within the limits.
 * @param {number} shown
 * @param {number | null} other
 */
function drawPlanLists(shown, other) {
  const offered = reportFront.points.filter((point) => {
    return reportFront.isWithinLimits(point) || [shown, other].includes(point.number);
  });
  /** @param {{number: number}} point */
  const optionOf = ({ number }) => new Option(`Plan ${number}${number === 1 ? " (recommended)" : ""}`, String(number));
  fill(planList, ...offered.map(optionOf));
  fill(otherList, new Option("none", ""), ...offered.map(optionOf));
  planList.value = String(shown);
  otherList.value = String(other ?? "");
}

/** @param {number} job */
function orderButton(job) {
  const follow = () => {
    ganttPanel.follow(job);
    byId("schedule").scrollIntoView();
  };
  return button(reportShop.jobs[job].id, follow, { class: "link" });
}

/**
 * Draw the whole page for a plan.
 * @param {number} number
 */
function showPlan(number) {
  const otherNumber = Number(otherList.value) === number ? null : Number(otherList.value) || null;
  const plan = planNumbered(number);
  const rival = otherNumber ? planNumbered(otherNumber) : null;
  byId("headline").textContent = `${plan.title}${number === 1 ? ", recommended" : ""}`;
  byId("why").textContent = whyThisPlan(plan, number);
  fill(byId("figures"), onTimeFigure(plan), ...criterionFigures(plan), bottleneckFigure(plan));
  fill(byId("differences"), rival && comparisonTable(plan, rival, reportFront.criteria));
  drawPlanLists(number, otherNumber);
  frontPanel.show(number, otherNumber);
  ganttPanel.show({ plan, rival, drawsRival: true });
  const unexplained = () => element("span", { class: "quiet" }, "See shopfront explain.");
  fill(byId("late"), lateOrders(plan, { link: orderButton, unexplained, firstCount: 15 }));
  fill(byId("load"), loadTable(plan, "Machine", loadedMachines(plan)));
  fill(byId("resources"), loadTable(plan, "Resource", loadedResources(plan)));
  fill(byId("stock"), stockTable(plan));
}

function overviewText() {
  const { jobs, operations, machines, resources, materials, clock } = reportShop;
  const lists = { order: jobs, operation: operations.id, machine: machines, resource: resources, material: materials };
  const sizes = Object.entries(lists)
    .filter(([, items]) => items.length)
    .map(([noun, items]) => formatCount(items.length, noun));
  const { plans, planCount } = reportData;
  const shown = plans.length < planCount ? `, of which ${plans.length} are in this report` : "";
  const zone = clock.hasDates ? ` Times in ${clock.zone}.` : "";
  return `${sizes.join(", ")}. ${formatCount(planCount, "verified plan")}${shown}.${zone}`;
}

function hideUnusedParts() {
  const isUsed = {
    front: reportData.plans.length > 1,
    other: reportData.plans.length > 1,
    late: reportShop.jobs.some(({ due }) => due !== null),
    resources: reportShop.resources.length > 0,
    stock: reportShop.materials.length > 0,
  };
  for (const [id, used] of Object.entries(isUsed)) byId(id).parentElement?.toggleAttribute("hidden", !used);
}

byId("overview").textContent = overviewText();
byId("charts").append(ganttPanel.node);
byId("front").append(frontPanel.node);
hideUnusedParts();
for (const list of [planList, otherList]) list.addEventListener("change", () => showPlan(Number(planList.value)));
showPlan(1);
