// Paints a Gantt chart. Only what is in view is painted, so the speed does not depend on the size of the plant.

/** @import { Pen } from "./gantt_ink.js" */
/** @import { GanttLayout } from "./gantt_layout.js" */
/** @import { Row, RowKind } from "./gantt_rows.js" */
/** @import { Level } from "./levels.js" */
/** @import { Plan } from "./plan.js" */
/** @import { Tick } from "./time_axis.js" */
import { formatNumber } from "./format.js";
import { boxOf, colourOf, paintBars, paintPath } from "./gantt_bars.js";
import { FONT_FAMILY, INK, shortened } from "./gantt_ink.js";
import { AXIS_HEIGHT, GUTTER_WIDTH } from "./gantt_layout.js";
import { levelsWithin, spanWithout } from "./levels.js";

/**
 * An operation that is being dragged.
 * @typedef {{operation: number, row: Row, start: number, refusal: string}} Drag
 */
/**
 * All that a chart shows.
 * @typedef {object} Scene
 * @property {Plan} plan
 * @property {RowKind} kind
 * @property {GanttLayout} layout
 * @property {CanvasPattern} setupPattern
 * @property {(operation: number) => boolean} isDimmed
 * @property {Set<number>} differences  the operations that another plan has elsewhere
 * @property {number | null} cursor  the selected operation
 * @property {[before: number, after: number][]} links  of the selected order
 * @property {Drag | null} drag
 * @property {Drag | null} dropped  a drag that has ended, while its move is being made
 */

// In pixels. A row this high has its remark under its name, and not beside it.
const TWO_LINE_HEIGHT = 40;
const PROFILE_MARGIN = 7;
const GUTTER_PADDING = 10;
const PRESENT_TAG_WIDTH = 32;

/** @type {WeakMap<Row, number>} */
const peaks = new WeakMap();

/**
 * @param {Pen} pen
 * @param {Scene} scene
 */
export function paintGantt(pen, scene) {
  const { layout } = scene;
  const rows = layout.visibleRows();
  const ticks = layout.view.ticks(layout.width - GUTTER_WIDTH);
  pen.textBaseline = "middle";
  pen.fillStyle = "white";
  pen.fillRect(0, 0, layout.width, layout.height);
  for (const row of rows) paintClosedTime(pen, scene, row);
  paintGrid(pen, layout, rows, ticks);
  for (const row of rows) {
    if (row.profile) paintProfile(pen, layout, row, row.profile);
    else paintBars(pen, scene, row);
    if (scene.kind === "order") paintDueDate(pen, scene, row);
  }
  paintPath(pen, scene);
  const drag = scene.drag ?? scene.dropped;
  if (drag) paintDrag(pen, scene, drag, rows);
  paintNames(pen, layout, rows);
  paintAxis(pen, layout, ticks);
  paintPresent(pen, scene);
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Row} row
 */
function paintClosedTime(pen, { layout, plan }, row) {
  if (!row.supply) return;
  const from = Math.max(layout.view.from, plan.shop.now);
  const to = Math.min(layout.view.to, plan.shop.end);
  const open = levelsWithin(row.supply, from, to);
  pen.fillStyle = INK.closed;
  for (const [start, end] of spanWithout(
    [from, to],
    open.map((level) => [level.start, level.end]),
  )) {
    pen.fillRect(layout.x(start), layout.topOf(row), layout.x(end) - layout.x(start), row.height);
  }
}

/**
 * @param {Pen} pen
 * @param {GanttLayout} layout
 * @param {Row[]} rows
 * @param {Tick[]} ticks
 */
function paintGrid(pen, layout, rows, ticks) {
  for (const { time, isDay } of ticks) {
    pen.fillStyle = isDay ? INK.dayLine : INK.grid;
    pen.fillRect(Math.round(layout.x(time)), AXIS_HEIGHT, 1, layout.height);
  }
  pen.fillStyle = INK.grid;
  for (const row of rows) pen.fillRect(0, layout.topOf(row) + row.height - 1, layout.width, 1);
}

/**
 * The most that a profile's row has to show.
 * @param {Row} row
 */
function peakOf(row) {
  const all = () => [...(row.profile ?? []), ...(row.supply ?? [])];
  const peak = peaks.get(row) ?? all().reduce((most, { amount }) => Math.max(most, amount), 0);
  peaks.set(row, peak);
  return peak;
}

/**
 * The amount as an area, and the supply as a line above it.
 * @param {Pen} pen
 * @param {GanttLayout} layout
 * @param {Row} row
 * @param {Level[]} profile
 */
function paintProfile(pen, layout, row, profile) {
  const { from, to } = layout.view;
  const bottom = layout.topOf(row) + row.height - 1;
  const scale = (row.height - PROFILE_MARGIN) / (peakOf(row) || 1);
  /** @type {(levels: Level[], paint: (left: number, top: number, width: number) => void) => void} */
  const forEachStep = (levels, paint) => {
    for (const { start, end, amount } of levelsWithin(levels, from, to)) {
      const left = Math.round(layout.x(start));
      const width = Math.round(layout.x(end)) - left;
      if (width) paint(left, Math.round(bottom - amount * scale), width);
    }
  };
  pen.fillStyle = INK.profile;
  forEachStep(profile, (left, top, width) => pen.fillRect(left, top, width, bottom - top));
  pen.fillStyle = row.supply ? INK.text : INK.accent;
  forEachStep(row.supply ?? profile, (left, top, width) => pen.fillRect(left, top - 1, width, 1.5));
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Row} row
 */
function paintDueDate(pen, { plan, layout }, row) {
  const { due } = plan.shop.jobs[row.index];
  if (due === null) return;
  const x = Math.round(layout.x(due));
  const top = layout.topOf(row);
  pen.fillStyle = INK.text;
  pen.fillRect(x - 0.5, top, 1, row.height - 1);
  pen.beginPath();
  pen.moveTo(x - 5, top);
  pen.lineTo(x + 5, top);
  pen.lineTo(x, top + 7);
  pen.fill();
}

/**
 * Veil the machines that cannot do the dragged operation, and show where it would go.
 * @param {Pen} pen
 * @param {Scene} scene
 * @param {Drag} drag
 * @param {Row[]} rows
 */
function paintDrag(pen, scene, { operation, row, start, refusal }, rows) {
  const { plan, layout } = scene;
  const able = plan.shop.machinesFor(operation);
  pen.fillStyle = INK.veil;
  for (const each of rows) {
    if (!able.includes(each.index)) pen.fillRect(0, layout.topOf(each), layout.width, each.height);
  }
  const length = plan.stretchesOf(operation).reduce((sum, [from, to]) => sum + to - from, 0);
  const box = boxOf(scene, start, start + length, layout.laneOf(row, 0));
  pen.fillStyle = refusal ? "white" : colourOf(scene, operation);
  pen.strokeStyle = refusal ? INK.late : INK.accent;
  pen.lineWidth = 2;
  pen.setLineDash(refusal ? [4, 3] : []);
  pen.fillRect(...box);
  pen.strokeRect(...box);
  pen.setLineDash([]);
}

/**
 * @param {Pen} pen
 * @param {GanttLayout} layout
 * @param {Row[]} rows
 */
function paintNames(pen, layout, rows) {
  pen.fillStyle = "white";
  pen.fillRect(0, 0, GUTTER_WIDTH, layout.height);
  pen.fillStyle = INK.dayLine;
  pen.fillRect(GUTTER_WIDTH - 1, 0, 1, layout.height);
  for (const row of rows) {
    const top = layout.topOf(row);
    const hasTwoLines = row.remark && row.remark !== "late" && row.height >= TWO_LINE_HEIGHT;
    const middle = top + Math.min(row.height, TWO_LINE_HEIGHT) / 2;
    let room = GUTTER_WIDTH - 2 * GUTTER_PADDING;
    pen.fillStyle = INK.grid;
    pen.fillRect(0, top + row.height - 1, GUTTER_WIDTH, 1);
    pen.font = `11px ${FONT_FAMILY}`;
    pen.fillStyle = row.remark === "late" ? INK.late : INK.quietText;
    if (hasTwoLines) {
      const remark = row.profile ? `${row.remark}, 0 to ${formatNumber(peakOf(row))}` : row.remark;
      pen.fillText(shortened(pen, remark, room + GUTTER_PADDING), GUTTER_PADDING, middle + 10);
    } else if (row.remark) {
      room -= pen.measureText(row.remark).width;
      pen.fillText(row.remark, GUTTER_PADDING + room + 3, middle);
    }
    pen.font = `500 12px ${FONT_FAMILY}`;
    pen.fillStyle = INK.text;
    pen.fillText(shortened(pen, row.id, room), GUTTER_PADDING, hasTwoLines ? middle - 5 : middle);
  }
}

/**
 * @param {Pen} pen
 * @param {GanttLayout} layout
 * @param {Tick[]} ticks
 */
function paintAxis(pen, layout, ticks) {
  pen.fillStyle = INK.axis;
  pen.fillRect(0, 0, layout.width, AXIS_HEIGHT);
  pen.fillStyle = INK.dayLine;
  pen.fillRect(0, AXIS_HEIGHT - 1, layout.width, 1);
  for (const { time, text, isDay } of ticks) {
    const x = Math.round(layout.x(time));
    pen.fillStyle = INK.dayLine;
    pen.fillRect(x, isDay ? 0 : AXIS_HEIGHT - 8, 1, isDay ? AXIS_HEIGHT : 8);
    pen.font = `${isDay ? 600 : 400} 11px ${FONT_FAMILY}`;
    pen.fillStyle = isDay ? INK.text : INK.quietText;
    pen.fillText(text, x + 5, AXIS_HEIGHT / 2);
  }
}

/**
 * @param {Pen} pen
 * @param {Scene} scene
 */
function paintPresent(pen, { plan, layout }) {
  const now = plan.present;
  if (now < layout.view.from || now > layout.view.to) return;
  const x = Math.round(layout.x(now));
  pen.fillStyle = INK.accent;
  pen.fillRect(x - 1, 5, 2, layout.height);
  pen.fillRect(x - PRESENT_TAG_WIDTH, 5, PRESENT_TAG_WIDTH, AXIS_HEIGHT - 10);
  pen.font = `600 11px ${FONT_FAMILY}`;
  pen.fillStyle = "white";
  pen.fillText("now", x - PRESENT_TAG_WIDTH + 5, AXIS_HEIGHT / 2);
}
