// Where things lie on a Gantt chart's canvas, in pixels.

/** @import { Bar, Row } from "./gantt_rows.js" */
/** @import { TimeView } from "./time_axis.js" */
import { countBefore } from "./levels.js";

// The gutter holds the rows' names.
export const GUTTER_WIDTH = 148;
export const AXIS_HEIGHT = 28;
const BAR_MARGINS = { alone: 4, inLane: 1 };

export class GanttLayout {
  width = 0;
  height = 0;
  /** How far the rows are scrolled. */
  scrolled = 0;
  /** @type {Map<number, {row: Row, bar: Bar}> | null} by operation, once it is needed */
  places = null;

  /**
   * @param {TimeView} view
   * @param {Row[]} rows
   */
  constructor(view, rows) {
    this.view = view;
    this.rows = rows;
    const last = rows.at(-1);
    this.fullHeight = AXIS_HEIGHT + (last ? last.top + last.height : 0);
  }

  get unitsPerPixel() {
    return this.view.span / (this.width - GUTTER_WIDTH);
  }

  /**
   * Where a time lies. A time far out of view lies just beyond the edge.
   * @param {number} time
   */
  x(time) {
    return Math.max(GUTTER_WIDTH - 20, Math.min(this.width + 20, this.exactX(time)));
  }

  /** @param {number} time */
  exactX(time) {
    return GUTTER_WIDTH + (time - this.view.from) / this.unitsPerPixel;
  }

  /** @param {number} x */
  timeAt(x) {
    return this.view.from + (x - GUTTER_WIDTH) * this.unitsPerPixel;
  }

  /** @param {Row} row */
  topOf(row) {
    return AXIS_HEIGHT + row.top - this.scrolled;
  }

  /**
   * The top and the height of a lane's bars.
   * @param {Row} row
   * @param {number} lane
   */
  laneOf(row, lane) {
    const height = row.height / row.lanes;
    const margin = row.lanes > 1 ? BAR_MARGINS.inLane : BAR_MARGINS.alone;
    return { top: this.topOf(row) + lane * height + margin, height: height - 2 * margin };
  }

  visibleRows() {
    const first = countBefore(this.rows, (row) => this.topOf(row) + row.height <= AXIS_HEIGHT);
    return this.rows.slice(
      first,
      countBefore(this.rows, (row) => this.topOf(row) < this.height),
    );
  }

  /** @param {Row} row */
  visibleBars(row) {
    const { from, to } = this.view;
    return row.bars.filter((bar) => bar.end >= from && bar.start <= to);
  }

  /** @param {number} y */
  rowAt(y) {
    return y < AXIS_HEIGHT ? undefined : this.rows[countBefore(this.rows, (row) => this.topOf(row) + row.height <= y)];
  }

  /**
   * The bar at a point, if any. Work that goes on there comes before work that only pauses.
   * @param {number} x
   * @param {number} y
   * @returns {Bar | undefined}
   */
  barAt(x, y) {
    const row = this.rowAt(y);
    if (!row || x < GUTTER_WIDTH) return undefined;
    const lane = Math.floor(((y - this.topOf(row)) * row.lanes) / row.height);
    /** @type {(from: number, to: number) => boolean} */
    const covers = (from, to) => this.x(from) <= x && x <= this.x(to) + 1;
    const bars = row.bars.filter((bar) => bar.lane === lane && covers(bar.start, bar.end));
    return bars.findLast((bar) => bar.stretches.some((span) => covers(...span))) ?? bars[0];
  }

  /**
   * The row and the bar that show an operation's work, or the first if there are several.
   * @param {number} operation
   */
  find(operation) {
    this.places ??= new Map(
      this.rows.toReversed().flatMap((row) => {
        return row.bars.filter((bar) => !bar.isSetup).map((bar) => [bar.operation, { row, bar }]);
      }),
    );
    return this.places.get(operation);
  }
}
