// What matters first: the late orders and why, the bottleneck, and load against capacity.

/** @import { PlanPage } from "../plant/page.js" */
import { relaxedRulesNotice } from "../plant/publishing.js";
import { lateOrders } from "../report/late_orders.js";
import { loadTable, loadedMachines, loadedResources } from "../report/load_table.js";
import { table } from "../report/table.js";
import { card, link, notice, quiet, stack, waiting } from "../shell/parts.js";
import { planFigures } from "./plan_figures.js";

const SHOWN_ORDERS = 5;
const SHOWN_CAPACITIES = 10;

/** @param {PlanPage} page */
function lateOrdersCard(page) {
  const { plan, shop } = page;
  /** @param {number} job */
  const unexplained = (job) => {
    return plan.isOutline
      ? quiet("Being worked out…")
      : link("See why", page.address("order", { order: shop.jobs[job].id }));
  };
  const list = lateOrders(plan, {
    link: (job) => page.orderLink(shop.jobs[job].id),
    unexplained,
    firstCount: SHOWN_ORDERS,
  });
  const aside = link("All orders", page.address("orders"));
  return card({ title: "Late orders", remark: "the costliest first", aside }, list);
}

/**
 * When nothing is late, what would be late first.
 * @param {PlanPage} page
 */
function tightOrdersCard(page) {
  const { plan, shop, clock } = page;
  const open = [...shop.jobs.entries()].filter(([job, { due }]) => due !== null && plan.completions[job] > shop.now);
  const orders = open.map(([job, { id, due }]) => ({ id, due: due ?? 0, end: plan.completions[job] }));
  if (!orders.length) return null;
  orders.sort((one, other) => one.due - one.end - (other.due - other.end));
  const rows = orders.slice(0, SHOWN_ORDERS).map(({ id, due, end }) => {
    return [page.orderLink(id), clock.formatTime(due), clock.formatTime(end), clock.formatDuration(due - end)];
  });
  const head = {
    title: "No order is late",
    remark: "these are the closest",
    aside: link("All orders", page.address("orders")),
  };
  return card(head, table([["Order", "id"], "Due", "Done", ["To spare", "number"]], rows));
}

/** @param {PlanPage} page */
function loadCard(page) {
  const { plan } = page;
  const head = {
    title: "Load against capacity",
    remark: "in %, the busiest first",
    aside: link("All load", page.address("load")),
  };
  if (plan.isOutline) return card(head, waiting("Working out the load…"));
  const title = plan.shop.resources.length ? "Machine or person" : "Machine";
  return card(head, loadTable(plan, title, [...loadedMachines(plan), ...loadedResources(plan)], SHOWN_CAPACITIES));
}

/** @param {PlanPage} page */
function remarkOn(page) {
  const { plan, plans, clock } = page;
  if (page.isInForce && clock.hasDates && clock.moment(plan.last) < Date.now()) {
    return notice("warning", `This plan ended on ${clock.formatTime(plan.last)}. Load today's export to go on.`);
  }
  if (!page.draft || !plan.reason) return null;
  const others = plans.length > 1 && link(`Compare the ${plans.length} plans`, page.address("alternatives"));
  return notice("remark", `This plan ${plan.reason}. `, others);
}

/** @param {PlanPage} page */
export function overviewView(page) {
  const orders = page.plan.lateJobs.length ? lateOrdersCard(page) : tightOrdersCard(page);
  return stack(relaxedRulesNotice(page.draft), remarkOn(page), planFigures(page), orders, loadCard(page));
}
