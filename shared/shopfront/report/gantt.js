// A Gantt chart on a canvas, with its keys. gantt_panel.js gives it controls.

/** @import { Scene } from "./gantt_painter.js" */
/** @import { Bar, Row, RowKind } from "./gantt_rows.js" */
/** @import { Plan } from "./plan.js" */
/** @import { TimeView } from "./time_axis.js" */
import { describeOperation } from "./descriptions.js";
import { element, styled } from "./dom.js";
import { penOf, setupPattern } from "./gantt_ink.js";
import { AXIS_HEIGHT, GanttLayout } from "./gantt_layout.js";
import { paintGantt } from "./gantt_painter.js";
import { GanttPointer } from "./gantt_pointer.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

/**
 * Lets operations be dragged to another machine or start.
 * @typedef {object} Mover
 * @property {(operation: number, machine: number, start: number) => string} refusal  why not, or else ""
 * @property {(operation: number, machine: number, start: number) => unknown} move
 */
/**
 * @typedef {object} GanttParts
 * @property {Plan} plan
 * @property {Plan | null} rival  a plan whose differences from this one are marked
 * @property {RowKind} kind
 * @property {Row[]} rows
 * @property {TimeView} view
 * @property {(operation: number) => boolean} matches  the search
 * @property {(operation: number | null) => void} onSelect
 * @property {Mover | null} mover
 */

const PRINT = { width: 1200, maxHeight: 4000, density: 2 };
const KEY_ZOOM = 2;

export class Gantt {
  isDrawPending = false;
  /** @type {{row: Row, bar: Bar} | undefined} where the keys go on from: one operation may be in several rows */
  reached = undefined;

  /** @param {GanttParts} parts */
  constructor({ plan, rival, kind, rows, view, matches, onSelect, mover }) {
    this.rival = rival;
    this.matches = matches;
    this.onSelect = onSelect;
    this.mover = mover;
    this.canvas = element("canvas", {
      tabindex: 0,
      role: "application",
      "aria-label": `Gantt chart: ${plan.title}. The arrow keys go from operation to operation.`,
      keydown: this.onKey.bind(this),
      blur: hideTooltip,
    });
    /** @type {Scene} */
    this.scene = {
      plan,
      kind,
      layout: new GanttLayout(view, rows),
      setupPattern: setupPattern(penOf(this.canvas)),
      isDimmed: (operation) => !matches(operation),
      differences: rival ? plan.differencesFrom(rival) : new Set(),
      cursor: null,
      links: [],
      drag: null,
      dropped: null,
    };
    // The frame scrolls over the full height, while the canvas stays in view and draws the rows that are there.
    const fullHeight = styled(element("div", {}, this.canvas), { height: `${this.scene.layout.fullHeight}px` });
    this.frame = element("div", { class: "gantt", tabindex: -1, scroll: () => this.draw() }, fullHeight);
    this.pointer = new GanttPointer(this);
    new ResizeObserver(() => this.draw()).observe(this.frame);
  }

  /** Draw before the next frame, once however often it is asked for. */
  drawSoon() {
    if (this.isDrawPending) return;
    this.isDrawPending = true;
    requestAnimationFrame(() => {
      this.isDrawPending = false;
      this.draw();
    });
  }

  draw(isForPrint = matchMedia("print").matches) {
    const { canvas, frame } = this;
    const { layout } = this.scene;
    if (!frame.clientWidth) return;
    const density = isForPrint ? PRINT.density : devicePixelRatio;
    layout.width = isForPrint ? PRINT.width : frame.clientWidth;
    layout.height = Math.min(layout.fullHeight, isForPrint ? PRINT.maxHeight : frame.clientHeight);
    layout.scrolled = isForPrint ? 0 : frame.scrollTop;
    const [width, height] = [layout.width, layout.height].map((size) => Math.round(size * density));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    styled(canvas, { width: `${layout.width}px`, height: `${layout.height}px` });
    const pen = penOf(canvas);
    pen.setTransform(density, 0, 0, density, 0, 0);
    paintGantt(pen, this.scene);
  }

  /** @param {number} operation */
  describe(operation) {
    const { plan, differences } = this.scene;
    return describeOperation(plan, operation, differences.has(operation) ? this.rival : null);
  }

  /**
   * Outline an operation and show its order's path, or neither.
   * @param {number | null} operation
   */
  select(operation) {
    const { scene } = this;
    const { shop } = scene.plan;
    const job = operation === null ? null : shop.operations.job[operation];
    scene.cursor = operation;
    scene.links = job === null ? [] : shop.linksOf(job);
    const linked = new Set(scene.links.flat());
    /** @param {number} each */
    const isOnPath = (each) => shop.operations.job[each] === job || linked.has(each);
    scene.isDimmed = (each) => !(job === null ? this.matches(each) : isOnPath(each));
    if (this.reached?.bar.operation !== operation) {
      this.reached = operation === null ? undefined : scene.layout.find(operation);
    }
    this.canvas.classList.toggle("has-selection", operation !== null && this.mover !== null);
    this.drawSoon();
  }

  /** Scroll and pan until the selected operation is in view. */
  reveal() {
    if (!this.reached) return;
    const { row, bar } = this.reached;
    const { view } = this.scene.layout;
    const leastScroll = row.top + row.height + AXIS_HEIGHT - this.frame.clientHeight;
    this.frame.scrollTop = Math.min(row.top, Math.max(this.frame.scrollTop, leastScroll));
    if (bar.end < view.from || bar.start > view.to - view.span / 20) view.show(bar.start - view.span / 3);
    this.draw();
  }

  /**
   * The bar beside the reached one, or the one with the nearest start in another row. At first it is the first in view.
   * @param {number} along  -1, 0 or 1
   * @param {number} down  the same
   */
  neighbour(along, down) {
    const { layout } = this.scene;
    const rows = layout.rows.filter((each) => each.bars.some((bar) => !bar.isSetup));
    const { reached } = this;
    const row = reached ? (rows[rows.indexOf(reached.row) + down] ?? reached.row) : rows[0];
    if (!row) return undefined;
    const bars = row.bars.filter((bar) => !bar.isSetup);
    if (reached && !down) return { row, bar: bars[bars.indexOf(reached.bar) + along] ?? reached.bar };
    /** @param {Bar} bar */
    const distance = (bar) => Math.abs(bar.start - (reached?.bar.start ?? layout.view.from));
    return { row, bar: bars.reduce((nearest, bar) => (distance(bar) < distance(nearest) ? bar : nearest)) };
  }

  /**
   * @param {number} along
   * @param {number} down
   */
  moveCursor(along, down) {
    const { layout } = this.scene;
    const next = this.neighbour(along, down);
    if (!next) {
      layout.view.show(layout.view.from + (along * layout.view.span) / 10);
      this.frame.scrollTop += (down * layout.height) / 4;
      return;
    }
    this.reached = next;
    this.onSelect(next.bar.operation);
    this.reveal();
    const corner = this.canvas.getBoundingClientRect();
    const y = corner.top + layout.laneOf(next.row, next.bar.lane).top;
    showTooltip(this.describe(next.bar.operation), corner.left + layout.x(next.bar.start), y);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { view } = this.scene.layout;
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      ArrowLeft: () => this.moveCursor(-1, 0),
      ArrowRight: () => this.moveCursor(1, 0),
      ArrowUp: () => this.moveCursor(0, -1),
      ArrowDown: () => this.moveCursor(0, 1),
      "+": () => view.zoom(KEY_ZOOM),
      "-": () => view.zoom(1 / KEY_ZOOM),
      0: () => view.showAll(),
      Escape: () => {
        if (!this.scene.drag) this.onSelect(null);
        this.pointer.cancel();
      },
    };
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
