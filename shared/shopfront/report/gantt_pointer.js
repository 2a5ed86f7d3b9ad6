// What a mouse or a finger does in a Gantt chart: describe, select, pan, zoom, and drag an operation.

/** @import { Gantt } from "./gantt.js" */
/** @import { Drag } from "./gantt_painter.js" */
/** @import { Bar, Row } from "./gantt_rows.js" */
import { formatNumber } from "./format.js";
import { GUTTER_WIDTH } from "./gantt_layout.js";
import { amountAt } from "./levels.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

// In pixels: how far a click may slip, how wide a bar must be to be dragged unselected, and how near an end attracts.
const CLICK_SLACK = 4;
const LEAST_DRAGGED_WIDTH = 8;
const SNAP_DISTANCE = 6;
const SNAP_MINUTES = [1, 5, 15, 30, 60];
const WHEEL_ZOOM = 1.3;

export class GanttPointer {
  /** @type {{x: number, y: number, from: number, bar: Bar | undefined, drags: boolean, hasMoved: boolean} | null} */
  press = null;

  /** @param {Gantt} gantt */
  constructor(gantt) {
    this.gantt = gantt;
    const { canvas } = gantt;
    canvas.addEventListener("pointerdown", (event) => this.onDown(event));
    canvas.addEventListener("pointermove", (event) => this.onMove(event));
    canvas.addEventListener("pointerup", () => this.onUp());
    canvas.addEventListener("pointercancel", () => this.cancel());
    canvas.addEventListener("pointerleave", hideTooltip);
    canvas.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
  }

  /**
   * A finger drags only what is selected, since it must also be able to pan.
   * @param {Bar | undefined} bar
   * @param {PointerEvent} event
   */
  canDrag(bar, { pointerType }) {
    const { mover, scene } = this.gantt;
    if (!bar || !mover || scene.kind !== "machine" || bar.isSetup) return false;
    const isWide = bar.end - bar.start >= LEAST_DRAGGED_WIDTH * scene.layout.unitsPerPixel;
    return bar.operation === scene.cursor || (isWide && pointerType !== "touch");
  }

  /** @param {PointerEvent} event */
  onDown(event) {
    if (event.button) return;
    const { layout } = this.gantt.scene;
    const { offsetX: x, offsetY: y } = event;
    const bar = layout.barAt(x, y);
    this.press = { x, y, from: layout.view.from, bar, drags: this.canDrag(bar, event), hasMoved: false };
    this.gantt.canvas.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  onMove(event) {
    const { press } = this;
    if (!press) return this.describe(event);
    press.hasMoved ||= Math.hypot(event.offsetX - press.x, event.offsetY - press.y) > CLICK_SLACK;
    if (!press.hasMoved) return undefined;
    const { layout } = this.gantt.scene;
    const shift = (event.offsetX - press.x) * layout.unitsPerPixel;
    if (press.bar && press.drags) return this.drag(press.bar, shift, event);
    hideTooltip();
    return layout.view.show(press.from - shift);
  }

  onUp() {
    const { press, gantt } = this;
    const { drag } = gantt.scene;
    this.cancel();
    if (drag) this.drop(drag);
    else if (press && !press.hasMoved) gantt.onSelect(press.bar?.operation ?? null);
  }

  /** @param {Drag} drag */
  async drop(drag) {
    const { gantt } = this;
    gantt.scene.dropped = drag;
    await gantt.mover?.move(drag.operation, drag.row.index, drag.start);
    gantt.scene.dropped = null;
    gantt.drawSoon();
  }

  cancel() {
    this.press = this.gantt.scene.drag = null;
    hideTooltip();
    this.gantt.drawSoon();
  }

  /**
   * @param {Bar} bar
   * @param {number} shift  in units of time
   * @param {PointerEvent} event
   */
  drag({ operation, start: oldStart }, shift, event) {
    const { scene, mover, frame } = this.gantt;
    const { layout, plan } = scene;
    // Past the edge, the rows follow.
    frame.scrollTop += Math.min(0, event.offsetY) + Math.max(0, event.offsetY - layout.height);
    const row = layout.rowAt(event.offsetY) ?? scene.drag?.row;
    if (!row || !mover) return;
    const start = this.snapped(oldStart + shift, oldStart, row);
    const refusal = mover.refusal(operation, row.index, start);
    scene.drag = { operation, row, start, refusal };
    const place = `${row.id}, ${plan.shop.clock.formatTime(start)}`;
    showTooltip([plan.shop.nameOf(operation), refusal || `Pin to ${place}`], event.clientX, event.clientY);
    this.gantt.drawSoon();
  }

  /**
   * The operation's own start, the end of other work or the start of a shift if one is near, and else a round time.
   * @param {number} time
   * @param {number} oldStart
   * @param {Row} row
   */
  snapped(time, oldStart, row) {
    const { layout, plan } = this.gantt.scene;
    const reach = SNAP_DISTANCE * layout.unitsPerPixel;
    const edges = [oldStart, ...(row.supply ?? []).map(({ start }) => start), ...row.bars.map(({ end }) => end)];
    const edge = edges.find((each) => Math.abs(each - time) <= reach);
    if (edge !== undefined) return edge;
    const { clock, midnights } = plan.shop;
    if (!clock.hasDates) return Math.round(time);
    const steps = SNAP_MINUTES.map((minutes) => (minutes * 60000) / clock.unitMs);
    const step = steps.find((units) => units >= reach / 2) ?? steps[steps.length - 1];
    return Math.round(midnights[0] + Math.round((time - midnights[0]) / step) * step);
  }

  /** @param {PointerEvent} event */
  describe(event) {
    const { scene, canvas } = this.gantt;
    const { layout, plan } = scene;
    const bar = layout.barAt(event.offsetX, event.offsetY);
    const row = layout.rowAt(event.offsetY);
    canvas.classList.toggle("over-movable", this.canDrag(bar, event));
    /** @type {string[]} */
    let lines = [];
    if (bar) lines = this.gantt.describe(bar.operation);
    else if (row && event.offsetX < GUTTER_WIDTH) lines = [row.id];
    else if (row?.profile) {
      const time = Math.floor(layout.timeAt(event.offsetX));
      const amount = formatNumber(amountAt(row.profile, time));
      const words = `${amount} ${row.supply ? `of ${formatNumber(amountAt(row.supply, time))} in use` : "in stock"}`;
      if (time >= plan.shop.now) lines = [row.id, words, plan.shop.clock.formatTime(time)];
    }
    if (lines.length) showTooltip(lines, event.clientX, event.clientY);
    else hideTooltip();
  }

  /** @param {WheelEvent} event */
  onWheel(event) {
    const { layout } = this.gantt.scene;
    const { view } = layout;
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey) {
      view.zoom(event.deltaY < 0 ? WHEEL_ZOOM : 1 / WHEEL_ZOOM, (layout.timeAt(event.offsetX) - view.from) / view.span);
    } else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) {
      view.show(view.from + sideways * layout.unitsPerPixel);
    } else {
      return;
    }
    event.preventDefault();
  }
}
