// The few figures by which a planner judges a plan at a glance.

/** @import { PlanPage } from "../plant/page.js" */
import { element } from "../report/dom.js";
import { bottleneckFigure, keyFigure, onTimeFigure } from "../report/figures.js";
import { formatCount } from "../report/format.js";

/** @param {PlanPage} page */
export function planFigures({ plan, shop, clock }) {
  const toDo = shop.operations.id.length - shop.finished.size;
  const tardiness = plan.lateJobs.reduce((sum, job) => sum + (plan.latenessOf(job) ?? 0), 0);
  const { setup_time: setupTime } = plan.values;
  return element(
    "div",
    { class: "figures" },
    onTimeFigure(plan),
    tardiness > 0 && keyFigure("lateness in all", clock.formatDuration(tardiness), "summed over the late orders"),
    plan.isOutline ? keyFigure("bottleneck", "…", "being worked out") : bottleneckFigure(plan),
    keyFigure("all done", clock.formatTime(plan.last), `${formatCount(toDo, "operation")} to do`),
    plan.setups.size > 0 &&
      keyFigure("changeovers", clock.formatDuration(setupTime), formatCount(plan.setups.size, "setup")),
  );
}
