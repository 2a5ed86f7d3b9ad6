// The plots of a front, with their axes and the fields for limits.

/** @import { Front } from "./front.js" */
/** @import { Picks } from "./front_plots.js" */
import { choiceList, element, fill, svgElement } from "./dom.js";
import { capitalized, formatCount, formatNumber } from "./format.js";
import { PLOT_VIEW_BOX, parallelPlot, scatterPlot } from "./front_plots.js";
import { hideTooltip } from "./tooltip.js";

/** @type {Record<string, number | undefined>} */
const ARROW_DIRECTIONS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

export class FrontPanel {
  /**
   * @param {Front} front
   * @param {(number: number) => void} onPick  also called when the limits change, with a plan within them
   */
  constructor(front, onPick) {
    this.front = front;
    /** @type {Picks} */
    this.picks = { shown: 1, other: null, onPick };
    /** @type {[number, string][]} */
    const axes = front.criteria.map(({ words }, column) => [column, words]);
    const change = () => this.draw();
    this.across = choiceList(axes, 0, { change });
    this.up = choiceList(axes, Math.min(1, axes.length - 1), { change });
    const keydown = this.onKey.bind(this);
    const plot = { class: "plot", viewBox: PLOT_VIEW_BOX, role: "listbox", tabindex: 0, keydown };
    this.scatter = svgElement("svg", { ...plot, id: "scatter", "aria-label": "Plans as points" });
    this.parallel = svgElement("svg", { ...plot, id: "parallel", "aria-label": "Plans as lines over all criteria" });
    this.remark = element("span", { class: "quiet", "aria-live": "polite" });
    this.node = element(
      "div",
      {},
      element(
        "div",
        { class: "controls" },
        element("span", { class: "quiet" }, "Each point or line is a plan. Lower is better. Click one to show it."),
        element(
          "div",
          { class: "controls at-end" },
          element("label", {}, "Across ", this.across),
          element("label", {}, "Up ", this.up),
        ),
      ),
      element("div", { class: "pair" }, this.scatter, this.parallel),
      element("div", { class: "controls limits" }, ...front.criteria.map((_, at) => this.limitField(at)), this.remark),
    );
  }

  /**
   * @param {number} shown
   * @param {number | null} other
   */
  show(shown, other) {
    Object.assign(this.picks, { shown, other });
    this.draw();
  }

  draw() {
    const { front, picks } = this;
    hideTooltip();
    fill(this.scatter, ...scatterPlot(front, picks, Number(this.across.value), Number(this.up.value)));
    fill(this.parallel, ...parallelPlot(front, picks));
    const within = front.withinLimits.length;
    const remark = `${formatNumber(within)} of ${formatCount(front.points.length, "plan")} within the limits.`;
    this.remark.textContent = within < front.points.length ? remark : "";
  }

  /**
   * The field for a criterion's limit. If the shown plan passes the limit, the first plan within all is shown.
   * @param {number} column
   */
  limitField(column) {
    const { front, picks } = this;
    const input = element("input", { type: "number", step: "any", placeholder: front.worst[column] });
    if (Number.isFinite(front.limits[column])) input.value = String(front.limits[column]);
    input.addEventListener("input", () => {
      front.limits[column] = input.value === "" ? Infinity : Number(input.value);
      const within = front.withinLimits.map(({ number }) => number);
      this.draw();
      picks.onPick(within.includes(picks.shown) ? picks.shown : (within[0] ?? picks.shown));
    });
    return element("label", {}, `${capitalized(front.clock.titleOf(front.criteria[column]))} at most `, input);
  }

  /**
   * An arrow goes to the next plan within the limits, along the criterion that runs across.
   * @param {KeyboardEvent} event
   */
  onKey(event) {
    const direction = ARROW_DIRECTIONS[event.key];
    if (!direction) return;
    event.preventDefault();
    const across = Number(this.across.value);
    const points = this.front.withinLimits.sort((one, other) => one.values[across] - other.values[across]);
    const next = points[points.findIndex(({ number }) => number === this.picks.shown) + direction];
    if (next) this.picks.onPick(next.number);
  }
}
