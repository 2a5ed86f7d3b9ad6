// The Gantt chart, in which operations are selected and dragged.

/** @import { StoredPlan } from "../api/plans.js" */
/** @import { PlanPage } from "../plant/page.js" */
/** @import { Plant } from "../plant/plant.js" */
/** @import { Mover } from "../report/gantt.js" */
/** @import { RowKind } from "../report/gantt_rows.js" */
import { loadPlan } from "../api/plans.js";
import { refusalOfMove, repin } from "../plant/moves.js";
import { element, fill } from "../report/dom.js";
import { GanttPanel } from "../report/gantt_panel.js";
import { keepingFocus } from "../shell/focus.js";
import { causesOf, notice, sentences, stack, waiting } from "../shell/parts.js";
import { note } from "../shell/route.js";
import { inspector, openMoveDialog } from "./inspector.js";
import { planFigures } from "./plan_figures.js";

// So often the line for the present moves on.
const PRESENT_STEP_MS = 60000;
/** @type {RowKind[]} */
const ROW_KINDS = ["machine", "person", "order", "material"];

/** It lasts from one plan of a plant to the next, so that the chart stays where the planner has put it. */
class ScheduleView {
  panel = new GanttPanel();
  figures = element("div", { class: "compact" });
  outcome = element("div", { class: "outcome", "aria-live": "polite" });
  selection = element("div", { class: "inspector" });
  node = stack(
    this.figures,
    element("section", { class: "card chart" }, this.panel.node, this.outcome, this.selection),
  );
  isMoving = false;

  /** @param {PlanPage} page */
  constructor(page) {
    this.page = page;
    const { panel } = this;
    const ticking = setInterval(() => panel.charts.forEach((chart) => chart.drawSoon()), PRESENT_STEP_MS);
    page.plant.closing.signal.addEventListener("abort", () => clearInterval(ticking));
    panel.addEventListener("rows", () => note({ rows: panel.kind }));
    panel.addEventListener("select", () => this.onSelect());
    panel.body.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || panel.selected === null || !this.page.isEditable) return;
      event.preventDefault();
      if (!this.page.shop.hasBegun(panel.selected)) openMoveDialog(this.page, panel.selected);
    });
  }

  /**
   * @param {PlanPage} page
   * @param {StoredPlan | null} rival
   */
  show(page, rival) {
    const { panel } = this;
    const { plan, shop, query } = page;
    this.page = page;
    /** @type {Mover} */
    const mover = { refusal: (...move) => this.refusal(...move), move: (...move) => this.move(...move) };
    panel.kind = ROW_KINDS.find((kind) => kind === query.rows) ?? "machine";
    panel.show({ plan, rival, mover: page.isEditable ? mover : null });
    fill(this.figures, planFigures(page));
    fill(this.outcome);
    const job = shop.jobIndex.get(query.order ?? "");
    const operation = shop.findOperation(query.order ?? "", query.operation ?? "") ?? null;
    if (job === undefined || operation !== null) panel.select(operation);
    else panel.follow(job);
    // Only a chart that is on the page knows how much of it is in view.
    requestAnimationFrame(() => panel.charts.forEach((chart) => chart.reveal()));
    this.drawSelection();
  }

  /** @type {Mover["refusal"]} */
  refusal(operation, machine, start) {
    if (this.isMoving) return "The last move is still being planned.";
    return refusalOfMove(this.page.plan, operation, machine, start);
  }

  /**
   * @param {number} operation
   * @param {number} machine
   * @param {number} start
   */
  async move(operation, machine, start) {
    const { page } = this;
    const { plan, shop } = page;
    if (this.isMoving || (machine === plan.machine[operation] && start === plan.start[operation])) return;
    /** @param {string[]} causes */
    const refuse = (causes) => {
      const heading = element("b", {}, `${shop.nameOf(operation)} cannot go there`);
      fill(this.outcome, notice("problem", heading, sentences(causes)));
    };
    const refusal = this.refusal(operation, machine, start);
    if (refusal) {
      refuse([refusal]);
      return;
    }
    this.isMoving = true;
    fill(this.outcome, waiting("Replanning the rest around it…"));
    await repin(page, operation, { machine: shop.machines[machine].id, start }).catch((error) =>
      refuse(causesOf(error)),
    );
    this.isMoving = false;
  }

  onSelect() {
    const { selected } = this.panel;
    const { shop } = this.page;
    if (selected === null) note({ order: undefined, operation: undefined });
    else note({ order: shop.jobOf(selected).id, operation: shop.operations.id[selected] });
    if (!this.isMoving) fill(this.outcome);
    this.drawSelection();
  }

  drawSelection() {
    /** @param {number} job */
    const showPath = (job) => {
      this.panel.follow(job);
      this.onSelect();
    };
    keepingFocus(this.selection, () => fill(this.selection, ...inspector(this.page, this.panel.selected, showPath)));
  }
}

/** @type {WeakMap<Plant, ScheduleView>} */
const views = new WeakMap();

/** @param {PlanPage} page */
export async function scheduleView(page) {
  const earlier = page.draft && page.earlierPlan;
  // A plan that has been deleted since leaves nothing to mark.
  const rival = earlier && (await loadPlan(earlier.name, earlier.title).catch(() => null));
  page.signal.throwIfAborted();
  const view = views.get(page.plant) ?? new ScheduleView(page);
  views.set(page.plant, view);
  view.show(page, rival);
  return view.node;
}
