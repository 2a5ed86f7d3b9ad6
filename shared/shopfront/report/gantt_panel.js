// One Gantt chart, or two that share their time, with controls and a legend.

/** @import { Mover } from "./gantt.js" */
/** @import { Row, RowKind } from "./gantt_rows.js" */
/** @import { Plan } from "./plan.js" */
import { button, element, fill } from "./dom.js";
import { formatCount } from "./format.js";
import { Gantt } from "./gantt.js";
import { legendKeys } from "./gantt_legend.js";
import { ganttRows } from "./gantt_rows.js";
import { TimeView } from "./time_axis.js";
import { hideTooltip } from "./tooltip.js";

/**
 * @typedef {object} Shown
 * @property {Plan} plan
 * @property {Plan | null} [rival]  a plan whose differences are marked
 * @property {boolean} [drawsRival]  as a second chart, which needs the same shop
 * @property {Mover | null} [mover]
 */

const BUTTON_ZOOM = 2;
// In pixels: the room that few rows may fill.
const ROOM_FOR_ROWS = 440;
const MOST_ROWS_IN_VIEW = 18;

/** It sends "rows" when the reader picks other rows, and "select" when they pick an operation. */
export class GanttPanel extends EventTarget {
  view = new TimeView();
  /** @type {Gantt[]} */
  charts = [];
  /** @type {RowKind} */
  kind = "machine";
  /** @type {number | null} */
  selected = null;
  /** @type {Shown | null} */
  shown = null;
  /** The order that `follow` has put into the search, until the reader turns to another. */
  followed = "";

  constructor() {
    super();
    const { view } = this;
    this.kinds = element("div", { class: "segments", role: "group", "aria-label": "Rows" });
    this.search = element("input", {
      type: "search",
      "aria-label": "Find an order, a family or a row",
      placeholder: "Find order, family, row",
      input: () => {
        this.followed = "";
        this.rebuild();
      },
    });
    this.matchCount = element("span", { class: "quiet matches", "aria-live": "polite" });
    const navigation = element(
      "div",
      { class: "segments at-end", role: "group", "aria-label": "Time" },
      button("‹", () => view.show(view.from - view.span / 2), { "aria-label": "Earlier" }),
      button("Now", () => view.showPresent()),
      button("›", () => view.show(view.from + view.span / 2), { "aria-label": "Later" }),
      button("−", () => view.zoom(1 / BUTTON_ZOOM, 0), { "aria-label": "Zoom out" }),
      button("+", () => view.zoom(BUTTON_ZOOM, 0), { "aria-label": "Zoom in" }),
      button("All", () => view.showAll(), { "aria-label": "Show all" }),
    );
    this.body = element("div", { class: "gantt-charts" });
    this.legend = element("p", { class: "legend" });
    const controls = element("div", { class: "controls" }, this.kinds, this.search, this.matchCount, navigation);
    this.node = element("div", { class: "gantt-panel" }, controls, this.body, this.legend);
    view.addEventListener("change", () => this.charts.forEach((chart) => chart.drawSoon()));
    addEventListener("beforeprint", () => this.charts.forEach((chart) => chart.draw(true)));
    addEventListener("afterprint", () => this.charts.forEach((chart) => chart.draw(false)));
  }

  /**
   * Show a plan. The view stays where it is.
   * @param {Shown} shown
   */
  show(shown) {
    const { plan, rival, drawsRival } = shown;
    if (this.shown && this.selected !== null) {
      // The plan may be for another revision of the shop, whose operations have other indices.
      const { shop } = this.shown.plan;
      this.selected = plan.shop.findOperation(shop.jobOf(this.selected).id, shop.operations.id[this.selected]) ?? null;
    }
    this.shown = shown;
    this.view.cover(rival && drawsRival ? [plan, rival] : [plan]);
    const { resources } = plan.shop;
    const hasResources = plan.holdings.length > 0;
    /** @type {[RowKind, string, boolean][]} */
    const kinds = [
      ["machine", "Machines", true],
      ["person", resources.some(({ kind }) => kind === "tool") ? "People and tools" : "People", hasResources],
      ["order", "Orders", true],
      ["material", "Stock", plan.stocks.length > 0],
    ];
    const offered = kinds.filter(([, , isOffered]) => isOffered);
    if (!offered.some(([kind]) => kind === this.kind)) this.kind = "machine";
    fill(this.kinds, ...offered.map(([kind, text]) => button(text, () => this.pickRows(kind), { value: kind })));
    this.rebuild();
  }

  /** @param {RowKind} kind */
  pickRows(kind) {
    this.kind = kind;
    this.rebuild();
    this.charts.forEach((chart) => chart.reveal());
    this.dispatchEvent(new Event("rows"));
  }

  /** @param {number | null} operation */
  select(operation) {
    this.selected = operation;
    if (this.followed && (operation === null || this.shown?.plan.shop.jobOf(operation).id !== this.followed)) {
      this.narrowTo("");
      this.charts.forEach((chart) => chart.reveal());
    }
    for (const chart of this.charts) chart.select(operation);
  }

  /** @param {string} order  whose rows alone are to be shown, or "" for all */
  narrowTo(order) {
    this.search.value = this.followed = order;
    this.rebuild();
  }

  /**
   * Select the first operation of an order that is still to end, and bring its whole path into view.
   * @param {number} job
   */
  follow(job) {
    if (!this.shown) return;
    const { shop, start, completions } = this.shown.plan;
    const { id, operations } = shop.jobs[job];
    this.select(operations.find((operation) => !shop.finished.has(operation)) ?? operations[0]);
    if (this.charts[0].scene.layout.rows.length > MOST_ROWS_IN_VIEW) this.narrowTo(id);
    this.view.include(
      operations.reduce((first, each) => Math.min(first, start[each]), Infinity),
      completions[job],
    );
    this.charts.forEach((chart) => chart.reveal());
  }

  /** Make the charts anew, after a change of the plans, the rows or the search. */
  rebuild() {
    if (!this.shown) return;
    const { plan, rival = null, drawsRival, mover = null } = this.shown;
    const { kind, view } = this;
    const [before] = this.charts;
    const scrolled = before?.scene.kind === kind ? before.frame.scrollTop : 0;
    const hadFocus = before?.canvas === document.activeElement;
    const { matches, isShown, remark } = this.searchIn(plan);
    /** @param {number | null} operation */
    const onSelect = (operation) => {
      this.select(operation);
      this.dispatchEvent(new Event("select"));
    };
    /** @type {[Plan, Plan | null][]} */
    const pairs =
      rival && drawsRival
        ? [
            [plan, rival],
            [rival, plan],
          ]
        : [[plan, rival]];
    this.charts = pairs.map(([own, other]) => {
      const rows = ganttRows(own, kind, isShown, ROOM_FOR_ROWS / pairs.length);
      return new Gantt({ plan: own, rival: other, kind, rows, view, matches, onSelect, mover });
    });
    hideTooltip();
    this.body.classList.toggle("two", pairs.length > 1);
    fill(
      this.body,
      ...this.charts.flatMap(({ scene, frame }) => [pairs.length > 1 && element("h3", {}, scene.plan.title), frame]),
    );
    fill(this.legend, ...legendKeys(plan, kind, rival));
    this.matchCount.textContent = remark;
    for (const each of this.kinds.children) {
      each.setAttribute("aria-pressed", String(each.getAttribute("value") === kind));
    }
    this.select(this.selected);
    for (const chart of this.charts) {
      chart.frame.scrollTop = scrolled;
      chart.draw();
    }
    if (hadFocus) this.charts[0].canvas.focus({ preventScroll: true });
  }

  /**
   * A search keeps the rows with that name. If there are none, it keeps those with such work, and dims the rest.
   * @param {Plan} plan
   * @returns {{matches: (operation: number) => boolean, isShown: (row: Row) => boolean, remark: string}}
   */
  searchIn({ shop }) {
    const text = this.search.value.trim().toLowerCase();
    if (!text) return { matches: () => true, isShown: () => true, remark: "" };
    /** @param {string} name */
    const has = (name) => name.toLowerCase().includes(text);
    const named = { machine: shop.machines, person: shop.resources, order: [], material: [] }[this.kind];
    if (this.kind === "material" || named.some(({ id }) => has(id))) {
      return { matches: () => true, isShown: (row) => has(row.id), remark: "rows with that name" };
    }
    const found = shop.operations.id.map((id, each) => [id, shop.jobOf(each).id, shop.familyOf(each)].some(has));
    return {
      matches: (operation) => found[operation],
      isShown: (row) => row.bars.some((bar) => found[bar.operation]),
      remark: formatCount(found.filter(Boolean).length, "operation"),
    };
  }
}
