// A draft's plans side by side: as a table, as plots with limits, and two of them as Gantt charts.

/** @import { PlanPage } from "../plant/page.js" */
/** @import { Front, Point } from "../report/front.js" */
/** @import { Column } from "../report/table.js" */
import { loadPlan } from "../api/plans.js";
import { searchOn } from "../plant/drafting.js";
import { element, fill } from "../report/dom.js";
import { comparisonTable } from "../report/figures.js";
import { capitalized } from "../report/format.js";
import { FrontPanel } from "../report/front_panel.js";
import { GanttPanel } from "../report/gantt_panel.js";
import { growingTable } from "../report/table.js";
import { keepingFocus } from "../shell/focus.js";
import { card, chip, controls, link, notice, quiet, stack } from "../shell/parts.js";
import { addressWith, go, note } from "../shell/route.js";
import { action } from "../shell/toasts.js";
import { frontOf, nothingToChoose, sameSearch } from "./front_of_draft.js";

const FIRST_PLANS = 6;

/**
 * The limits as a preference: one profile to reach, which asks nothing new where there is no limit.
 * @param {Front} front
 */
function preferenceForLimits({ criteria, limits, worst }) {
  const levels = limits.map((limit, column) => (Number.isFinite(limit) ? limit : worst[column]));
  const weights = limits.map((limit) => (Number.isFinite(limit) ? criteria.length : 1));
  return { criteria: criteria.map(({ name }) => name), rmp: { weights, profiles: [{ levels }] } };
}

/** It lasts as long as its draft is shown, so that typing a limit can change the plan without losing the keys. */
class AlternativesView {
  list = element("div");
  comparison = element("div");
  searching = controls();
  gantts = new GanttPanel();

  /** @param {PlanPage} page */
  constructor(page) {
    this.page = page;
    this.front = frontOf(page);
    const limits = page.query.limits?.split(",") ?? [];
    this.front.limits = this.front.limits.map((_, column) =>
      Number.isFinite(parseFloat(limits[column])) ? parseFloat(limits[column]) : Infinity,
    );
    this.plots = new FrontPanel(this.front, (number) => this.onPick(number));
    const toPreference = link("Let Shopfront help you choose", page.address("preference"));
    this.node = stack(
      card({ title: "Plans", remark: "none is better than another on every measure", aside: toPreference }, this.list),
      this.comparison,
      card("Trade-offs and limits", stack(this.plots.node, this.searching)),
    );
  }

  /** @param {number} number */
  onPick(number) {
    const { limits } = this.front;
    const text = limits.some(Number.isFinite)
      ? limits.map((limit) => (Number.isFinite(limit) ? limit : "")).join()
      : "";
    note({ limits: text });
    if (number === this.page.planNumber) this.drawList();
    else go(addressWith({ plan: number }));
  }

  get otherNumber() {
    const { query, plans, planNumber } = this.page;
    const number = Number(query.compare);
    return plans[number - 1] && number !== planNumber ? number : null;
  }

  /** @param {PlanPage} page */
  async show(page) {
    this.page = page;
    const { otherNumber, gantts } = this;
    const other = otherNumber && page.planNumbered(otherNumber);
    const rival = other && (await loadPlan(other.name, other.title));
    page.signal.throwIfAborted();
    this.plots.show(page.planNumber, otherNumber);
    this.drawList();
    if (!rival) {
      fill(this.comparison);
      return;
    }
    const head = {
      title: `${page.plan.title} against ${rival.title.toLowerCase()}`,
      aside: link("Close", addressWith({ compare: undefined })),
    };
    fill(this.comparison, card(head, stack(comparisonTable(page.plan, rival, this.front.criteria), gantts.node)));
    gantts.show({ plan: page.plan, rival, drawsRival: true });
  }

  /** @param {Point} point */
  cellsOf(point) {
    const { front, page } = this;
    const { number, values } = point;
    const isShown = number === page.planNumber;
    const figures = values.map((value, column) =>
      element(value === front.best[column] ? "b" : "span", {}, front.formatValue(column, value)),
    );
    const compare = link("Compare", addressWith({ compare: number }), { "aria-label": `Compare with plan ${number}` });
    return [
      link(`Plan ${number}`, addressWith({ plan: number }), { "aria-current": isShown && "true" }),
      ...figures,
      quiet(capitalized(page.plans[number - 1].reason ?? front.whyChoose(point))),
      isShown ? chip("good", "chosen", "done") : number === this.otherNumber ? chip("plain", "compared") : compare,
    ];
  }

  drawList() {
    const { front, page } = this;
    /** @type {Column[]} */
    const measures = front.criteria.map(({ words }) => [capitalized(words), "number"]);
    const within = front.withinLimits;
    const firstCount = Math.max(FIRST_PLANS, within.findIndex(({ number }) => number === page.planNumber) + 1);
    const list = within.length
      ? growingTable(
          [["Plan", "nowrap"], ...measures, ["Why", "wide"], ["Choice", "actions"]],
          within,
          (point) => this.cellsOf(point),
          firstCount,
        )
      : notice("warning", "No plan is within these limits. Loosen one, or search on toward them.");
    keepingFocus(this.list, () => fill(this.list, list));
    const toLimits = () => searchOn(page, { preference: preferenceForLimits(front) });
    const buttons = [
      action("Search on", () => searchOn(page, sameSearch(page))),
      front.limits.some(Number.isFinite) && action("Search on toward these limits", toLimits),
    ];
    fill(this.searching, ...(page.isEditable ? buttons : []));
  }
}

/** @type {AlternativesView | null} */
let lastView = null;

/** @param {PlanPage} page */
export async function alternativesView(page) {
  if (page.plans.length < 2) return nothingToChoose(page);
  const isOnPage = lastView?.node.isConnected && lastView.page.draft?.name === page.draft?.name;
  const view = (isOnPage && lastView) || new AlternativesView(page);
  lastView = view;
  await view.show(page);
  return view.node;
}
