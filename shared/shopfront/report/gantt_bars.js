// Paints the bars of a Gantt chart, and the path of the selected order.

/** @import { Pen } from "./gantt_ink.js" */
/** @import { Bar, Row } from "./gantt_rows.js" */
/** @import { Scene } from "./gantt_painter.js" */
import { BAR_COLOURS, FONT_FAMILY, INK } from "./gantt_ink.js";
import { GUTTER_WIDTH } from "./gantt_layout.js";
import { spanWithout } from "./levels.js";

// In pixels.
const LEAST_LABEL = { width: 14, height: 13 };
const LATE_LINE_HEIGHT = 3;
const CORNER_SIZE = 7;
const PIN_RADIUS = 3.5;
const DIMMED_OPACITY = 0.42;

/**
 * The rectangle between two times, at least a pixel wide and a pixel short of its neighbour.
 * @param {Scene} scene
 * @param {number} from
 * @param {number} to
 * @param {{top: number, height: number}} lane
 * @returns {[number, number, number, number]}
 */
export function boxOf({ layout }, from, to, { top, height }) {
  const left = Math.round(layout.x(from));
  return [left, Math.round(top), Math.max(1, Math.round(layout.x(to)) - left - 1), Math.round(height)];
}

/**
 * By family, or else by whichever of order and machine the rows do not show.
 * @param {Scene} scene
 * @param {number} operation
 */
export function colourOf({ plan, kind }, operation) {
  const { shop } = plan;
  if (shop.finished.has(operation)) return INK.finished;
  let groups = kind === "order" ? plan.machine : shop.operations.job;
  if (shop.hasFamilies) groups = shop.operations.family;
  return BAR_COLOURS[groups[operation] % BAR_COLOURS.length];
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Row} row
 */
export function paintBars(pen, scene, row) {
  pen.font = `11px ${FONT_FAMILY}`;
  for (const bar of scene.layout.visibleBars(row)) {
    const lane = scene.layout.laneOf(row, bar.lane);
    pen.globalAlpha = scene.isDimmed(bar.operation) ? DIMMED_OPACITY : 1;
    if (bar.isSetup) {
      pen.fillStyle = scene.setupPattern;
      const narrower = { top: lane.top + lane.height / 6, height: (2 * lane.height) / 3 };
      for (const [from, to] of bar.stretches) pen.fillRect(...boxOf(scene, from, to, narrower));
    } else {
      paintWork(pen, scene, bar, lane);
      paintMarks(pen, scene, bar, lane);
      paintLabel(pen, scene, bar, lane);
    }
  }
  pen.globalAlpha = 1;
}

/**
 * The stretches, joined by a thin line over pauses, with a line under what is after the order's due date.
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Bar} bar
 * @param {{top: number, height: number}} lane
 */
function paintWork(pen, scene, bar, lane) {
  const { top, height } = lane;
  pen.fillStyle = colourOf(scene, bar.operation);
  for (const [from, to] of spanWithout([bar.start, bar.end], bar.stretches)) {
    pen.fillRect(...boxOf(scene, from, to, { top: top + height / 2 - 1, height: 3 }));
  }
  for (const [from, to] of bar.stretches) pen.fillRect(...boxOf(scene, from, to, lane));
  const { due } = scene.plan.shop.jobOf(bar.operation);
  if (due === null || bar.end <= due) return;
  pen.fillStyle = INK.late;
  const under = { top: top + height - LATE_LINE_HEIGHT, height: LATE_LINE_HEIGHT };
  for (const [from, to] of bar.stretches) {
    if (to > due) pen.fillRect(...boxOf(scene, Math.max(from, due), to, under));
  }
}

/**
 * A corner if it differs from the other plan, a pin if it has one, and an outline if it is selected.
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Bar} bar
 * @param {{top: number, height: number}} lane
 */
function paintMarks(pen, scene, { operation, start, end }, lane) {
  const [left, top, width, height] = boxOf(scene, start, end, lane);
  pen.fillStyle = pen.strokeStyle = INK.text;
  if (scene.differences.has(operation)) {
    const size = Math.min(CORNER_SIZE, width, height);
    pen.beginPath();
    pen.moveTo(left + width - size, top);
    pen.lineTo(left + width, top);
    pen.lineTo(left + width, top + size);
    pen.fill();
  }
  if (scene.plan.shop.pinned.has(operation)) {
    pen.fillRect(left, top, 2, height);
    pen.beginPath();
    pen.arc(left + 1, top, PIN_RADIUS, 0, 2 * Math.PI);
    pen.fill();
  }
  if (operation === scene.cursor) {
    pen.lineWidth = 2;
    pen.strokeRect(left - 1, top - 1, width + 2, height + 2);
  }
}

/**
 * The name of a bar's order or machine on its widest stretch, or only the number at its end if the whole does not fit.
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Bar} bar
 * @param {{top: number, height: number}} lane
 */
function paintLabel(pen, { plan, kind, layout }, { operation, stretches }, { top, height }) {
  let left = 0;
  let room = 0;
  for (const [from, to] of stretches) {
    const start = Math.max(GUTTER_WIDTH, layout.x(from)) + 4;
    const width = Math.min(layout.width, layout.x(to)) - start - 2;
    if (width > room) [left, room] = [start, width];
  }
  if (room < LEAST_LABEL.width || height < LEAST_LABEL.height) return;
  const name = kind === "order" ? plan.shop.machines[plan.machine[operation]].id : plan.shop.jobOf(operation).id;
  const label = [name, /\d+$/.exec(name)?.[0]].find((text) => text && pen.measureText(text).width <= room);
  pen.fillStyle = INK.text;
  if (label) pen.fillText(label, left, top + height / 2);
}

/**
 * Lines from each operation of the selected order to those that wait for it.
 * @param {Pen} pen
 * @param {Scene} scene
 */
export function paintPath(pen, { layout, links }) {
  pen.strokeStyle = pen.fillStyle = INK.accent;
  pen.lineWidth = 1.5;
  for (const link of links) {
    const [from, to] = link.map((operation) => layout.find(operation));
    if (!from || !to) continue;
    const [startY, endY] = [from, to].map(({ row, bar }) => {
      const { top, height } = layout.laneOf(row, bar.lane);
      return top + height / 2;
    });
    const startX = layout.exactX(from.bar.end);
    const endX = layout.exactX(to.bar.start);
    const bend = Math.max(12, Math.min(60, (endX - startX) / 2));
    pen.beginPath();
    pen.moveTo(startX, startY);
    pen.bezierCurveTo(startX + bend, startY, endX - bend, endY, endX - 3, endY);
    pen.stroke();
    pen.beginPath();
    pen.moveTo(endX + 1, endY);
    pen.lineTo(endX - 5, endY - 4);
    pen.lineTo(endX - 5, endY + 4);
    pen.fill();
  }
}
