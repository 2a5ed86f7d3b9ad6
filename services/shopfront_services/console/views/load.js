// The load of machines, people and tools day by day, and stock over time.

/** @import { PlanPage } from "../plant/page.js" */
import { loadTable, loadedMachines, loadedResources } from "../report/load_table.js";
import { stockTable } from "../report/stock_table.js";
import { card, link, stack, waiting } from "../shell/parts.js";

/** @param {PlanPage} page */
export function loadView(page) {
  const { plan, shop } = page;
  if (plan.isOutline) return waiting("Working out the load…");
  /** @type {(title: string, remark: string, rows: string, content: Node) => Node} */
  const part = (title, remark, rows, content) => {
    return card({ title, remark, aside: link("In the schedule", page.address("schedule", { rows })) }, content);
  };
  return stack(
    part("Machines", "in % of open time", "machine", loadTable(plan, "Machine", loadedMachines(plan))),
    shop.resources.length > 0 &&
      part("People and tools", "in % of what there is", "person", loadTable(plan, "Name", loadedResources(plan))),
    shop.materials.length > 0 && part("Stock", "what runs out comes first", "material", stockTable(plan)),
  );
}
