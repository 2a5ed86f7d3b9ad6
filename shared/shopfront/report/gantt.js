// A Gantt chart on a canvas. Only what is in view is drawn, so its speed does not depend on the size of the plant.

/** @import { Plan } from "./data.js" */
/** @import { Tick } from "./time_axis.js" */
import { data, familyOf, hasFamilies, jobOf } from "./data.js";
import { element } from "./dom.js";
import { formatDuration, formatTime } from "./format.js";
import { matchesSearch, state } from "./state.js";
import { ZOOM, timeTicks, view } from "./time_axis.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

/** @typedef {CanvasRenderingContext2D} Pen */
/**
 * A machine or a job, with its operations in the order of their starts.
 * @typedef {{id: string, index: number, operations: number[]}} Row
 */

// In pixels. The gutter holds the rows' names.
const GUTTER_WIDTH = 132;
const AXIS_HEIGHT = 24;
const MAX_HEIGHT = 558;
const ROW_HEIGHTS = { least: 18, most: 30 };
const BAR_MARGIN = 3;
const LEAST_LABEL_WIDTH = 16;
const ELLIPSIS_WIDTH = 8;
const PRINT = { width: 1200, maxHeight: 4000, density: 2 };
// More characters never fit the gutter.
const LONGEST_NAME = 40;
const WHEEL_ZOOM = 1.3;

// After Okabe and Ito, lightened for dark labels. Lateness and setups differ by shape too.
export const BAR_COLOURS = ["#56b4e9", "#f0b94d", "#4dbb9d", "#f0e442", "#dba1c1", "#8fa9d6", "#c9b79c", "#b5dcf4"];
const INK = {
  text: "#1c2733",
  quietText: "#566573",
  grid: "#e9edf1",
  axis: "#f3f6f9",
  closed: "#dfe4e9",
  late: "#b33c00",
  setup: "#e6eaee",
  setupStripes: "#39444f",
};
const OPACITY = { unmatched: 0.15, unmatchedLabel: 0.25, begun: 0.5, closed: 0.85 };

/**
 * The lines of an operation's tooltip.
 * @param {Plan} plan
 * @param {number} operation
 */
function describeOperation(plan, operation) {
  const job = jobOf(operation);
  const facts = [data.machines[plan.machine[operation]].id];
  if (familyOf(operation)) facts.push(`family ${familyOf(operation)}`);
  if (data.operations.begun[operation]) facts.push("begun");
  const lines = [
    `${job.id}, operation ${data.operations.id[operation]}`,
    facts.join(", "),
    `${formatTime(plan.start[operation])} to ${formatTime(plan.end[operation])}`,
  ];
  if (operation in plan.setupStart) lines.push(`Setup from ${formatTime(plan.setupStart[operation])}`);
  if (job.due !== null) {
    const lateness = plan.completion[data.operations.job[operation]] - job.due;
    lines.push(`Order due ${formatTime(job.due)}: ${lateness > 0 ? `${formatDuration(lateness)} late` : "on time"}`);
  }
  return lines;
}

/**
 * All machines by name, or the jobs that match the search.
 * @param {Plan} plan
 * @param {boolean} byMachine
 */
function chartRows(plan, byMachine) {
  /** @type {Row[]} */
  const rows = (byMachine ? data.machines : data.jobs).map(({ id }, index) => ({ id, index, operations: [] }));
  const rowOf = byMachine ? plan.machine : data.operations.job;
  const byStart = [...plan.start.keys()].sort((a, b) => plan.start[a] - plan.start[b]);
  for (const operation of byStart) rows[rowOf[operation]].operations.push(operation);
  if (byMachine) return rows.sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }));
  return state.search ? rows.filter((row) => row.operations.some(matchesSearch)) : rows;
}

/** @param {HTMLCanvasElement} canvas */
const penOf = (canvas) => /** @type {Pen} */ (canvas.getContext("2d"));

/**
 * The diagonal stripes of a setup.
 * @param {Pen} pen
 */
function setupPattern(pen) {
  const size = 4;
  const tile = element("canvas", { width: size, height: size });
  const tilePen = penOf(tile);
  tilePen.fillStyle = INK.setup;
  tilePen.fillRect(0, 0, size, size);
  tilePen.fillStyle = INK.setupStripes;
  for (let x = 0; x < size; x++) tilePen.fillRect(x, size - 1 - x, 1.5, 1);
  return /** @type {CanvasPattern} */ (pen.createPattern(tile, "repeat"));
}

/**
 * As much of a text as fits a width, with an ellipsis if that is not all.
 * @param {Pen} pen
 * @param {string} text
 * @param {number} width
 */
function shortened(pen, text, width) {
  let length = Math.min(text.length, LONGEST_NAME);
  const room = () => (length < text.length ? width - ELLIPSIS_WIDTH : width);
  while (length && pen.measureText(text.slice(0, length)).width > room()) length--;
  return length < text.length ? `${text.slice(0, length)}…` : text;
}

export class Gantt {
  /**
   * @param {Plan} plan
   * @param {Plan | null} rival  a plan whose differences from this one are outlined
   * @param {() => void} redrawAll  draws every chart, since all share the view
   */
  constructor(plan, rival, redrawAll) {
    this.plan = plan;
    this.rival = rival;
    this.redrawAll = redrawAll;
    /** @type {number | null} the operation that the keyboard has reached */
    this.cursor = null;
    this.byMachine = state.rows === "machine";
    this.rows = chartRows(plan, this.byMachine);
    const fittingHeight = Math.floor((MAX_HEIGHT - AXIS_HEIGHT) / this.rows.length);
    this.rowHeight = Math.max(ROW_HEIGHTS.least, Math.min(ROW_HEIGHTS.most, fittingHeight));
    this.height = AXIS_HEIGHT + this.rows.length * this.rowHeight;
    this.width = 0;
    this.canvas = element("canvas", {
      tabindex: 0,
      role: "application",
      "aria-label": `Gantt chart of plan ${plan.number}`,
      keydown: this.onKey.bind(this),
      pointermove: this.onPointerMove.bind(this),
      wheel: this.onWheel.bind(this),
      pointerleave: hideTooltip,
      blur: hideTooltip,
    });
    this.setupPattern = setupPattern(penOf(this.canvas));
    // The frame scrolls over the full height, while the canvas stays in view and draws the rows that are there.
    const fullHeight = element("div", {}, this.canvas);
    fullHeight.style.height = `${this.height}px`;
    this.frame = element("div", { class: "gantt", tabindex: -1, scroll: () => this.draw() }, fullHeight);
  }

  /**
   * Where a time lies on the canvas. A time out of view lies just beyond the edge.
   * @param {number} time
   */
  x(time) {
    const share = (time - view.from) / view.span;
    return GUTTER_WIDTH + Math.max(-0.01, Math.min(1.01, share)) * (this.width - GUTTER_WIDTH);
  }

  draw(isForPrint = false) {
    const height = Math.min(this.height, isForPrint ? PRINT.maxHeight : MAX_HEIGHT);
    this.width = isForPrint ? PRINT.width : this.frame.clientWidth;
    const pen = this.clearedPen(height, isForPrint ? PRINT.density : devicePixelRatio);
    const scrolled = isForPrint ? 0 : this.frame.scrollTop;
    const first = Math.floor(scrolled / this.rowHeight);
    const rows = this.rows.slice(first, first + Math.ceil(height / this.rowHeight));
    const tops = rows.map((_, index) => AXIS_HEIGHT + (first + index) * this.rowHeight - scrolled);
    const ticks = timeTicks(this.width - GUTTER_WIDTH);

    pen.fillStyle = INK.grid;
    for (const { time } of ticks) pen.fillRect(this.x(time), AXIS_HEIGHT, 1, height);
    for (const [index, row] of rows.entries()) this.drawRow(pen, row, tops[index]);

    pen.fillStyle = "white";
    pen.fillRect(0, 0, GUTTER_WIDTH, height);
    pen.fillStyle = INK.text;
    for (const [index, row] of rows.entries()) {
      pen.fillText(shortened(pen, row.id, GUTTER_WIDTH - 14), 8, tops[index] + this.rowHeight / 2);
    }

    this.drawAxis(pen, ticks);
    if (data.now > view.first && data.now >= view.from) pen.fillRect(this.x(data.now), AXIS_HEIGHT, 2, height);
  }

  /**
   * Size the canvas, which clears it.
   * @param {number} height
   * @param {number} density  device pixels to a CSS pixel
   */
  clearedPen(height, density) {
    this.canvas.width = this.width * density;
    this.canvas.height = height * density;
    this.canvas.style.width = `${this.width}px`;
    this.canvas.style.height = `${height}px`;
    const pen = penOf(this.canvas);
    pen.scale(density, density);
    pen.font = "12px system-ui, sans-serif";
    pen.textBaseline = "middle";
    return pen;
  }

  /**
   * @param {Pen} pen
   * @param {Tick[]} ticks
   */
  drawAxis(pen, ticks) {
    pen.fillStyle = INK.axis;
    pen.fillRect(0, 0, this.width, AXIS_HEIGHT);
    for (const { time, text, isDay } of ticks) {
      pen.fillStyle = isDay ? INK.text : INK.quietText;
      pen.fillRect(this.x(time), 6, 1, AXIS_HEIGHT - 6);
      pen.fillText(text, this.x(time) + 4, AXIS_HEIGHT / 2);
    }
  }

  /**
   * @param {Pen} pen
   * @param {Row} row
   * @param {number} top
   */
  drawRow(pen, row, top) {
    const { start, end, setupStart } = this.plan;
    const inView = row.operations.filter((operation) => {
      return end[operation] >= view.from && (setupStart[operation] ?? start[operation]) <= view.to;
    });
    for (const operation of inView) this.drawBar(pen, operation, top);
    // Over the bars, so that paused work shows through.
    if (this.byMachine) this.drawClosedTime(pen, row.index, top);
    pen.fillStyle = INK.text;
    for (const operation of inView) this.drawLabel(pen, operation, top);
    pen.globalAlpha = 1;
    const due = this.byMachine ? null : data.jobs[row.index].due;
    if (due !== null) pen.fillText("▼", this.x(due) - 5, top + 5);
  }

  /**
   * An operation with its setup, a line under the part that is late, and an outline if it has moved or has the cursor.
   * @param {Pen} pen
   * @param {number} operation
   * @param {number} rowTop
   */
  drawBar(pen, operation, rowTop) {
    const start = this.plan.start[operation];
    const end = this.plan.end[operation];
    const { due } = jobOf(operation);
    const top = rowTop + BAR_MARGIN;
    const height = this.rowHeight - 2 * BAR_MARGIN;
    if (!matchesSearch(operation)) pen.globalAlpha = OPACITY.unmatched;
    else pen.globalAlpha = data.operations.begun[operation] ? OPACITY.begun : 1;

    if (this.byMachine && operation in this.plan.setupStart) {
      pen.fillStyle = this.setupPattern;
      pen.fillRect(...this.box(this.plan.setupStart[operation], start, top + 2, height - 4));
    }
    pen.fillStyle = this.colourOf(operation);
    pen.fillRect(...this.box(start, end, top, height));
    if (due !== null && end > due) {
      pen.fillStyle = INK.late;
      pen.fillRect(...this.box(Math.max(start, due), end, top + height - 3, 4));
    }
    if (operation === this.cursor || this.differsFromRival(operation)) {
      pen.lineWidth = operation === this.cursor ? 3 : 1.2;
      pen.strokeRect(...this.box(start, end, top, height));
    }
  }

  /**
   * The rectangle between two times, at least a pixel wide and a pixel short of its neighbour.
   * @param {number} from
   * @param {number} to
   * @param {number} top
   * @param {number} height
   * @returns {[number, number, number, number]}
   */
  box(from, to, top, height) {
    return [this.x(from), top, Math.max(1, this.x(to) - this.x(from) - 1), height];
  }

  /**
   * By family, or else by whichever of job and machine the rows do not show.
   * @param {number} operation
   */
  colourOf(operation) {
    let groups = this.byMachine ? data.operations.job : this.plan.machine;
    if (hasFamilies) groups = data.operations.family;
    return BAR_COLOURS[groups[operation] % BAR_COLOURS.length];
  }

  /** @param {number} operation */
  differsFromRival(operation) {
    const { plan, rival } = this;
    if (!rival) return false;
    return plan.machine[operation] !== rival.machine[operation] || plan.start[operation] !== rival.start[operation];
  }

  /**
   * @param {Pen} pen
   * @param {number} machine
   * @param {number} top
   */
  drawClosedTime(pen, machine, top) {
    pen.globalAlpha = OPACITY.closed;
    pen.fillStyle = INK.closed;
    for (const [from, to] of data.closed[data.machines[machine].closed]) {
      if (to > view.from && from < view.to) pen.fillRect(this.x(from), top, this.x(to) - this.x(from), this.rowHeight);
    }
  }

  /**
   * The name of a bar's job or machine, or only the number at its end if the whole does not fit.
   * @param {Pen} pen
   * @param {number} operation
   * @param {number} rowTop
   */
  drawLabel(pen, operation, rowTop) {
    const left = Math.max(GUTTER_WIDTH, this.x(this.plan.start[operation])) + 3;
    const room = this.x(this.plan.end[operation]) - left - 2;
    if (room < LEAST_LABEL_WIDTH) return;
    const name = this.byMachine ? jobOf(operation).id : data.machines[this.plan.machine[operation]].id;
    const label = [name, /\d+$/.exec(name)?.[0]].find((text) => text && pen.measureText(text).width <= room);
    pen.globalAlpha = matchesSearch(operation) ? 1 : OPACITY.unmatchedLabel;
    if (label) pen.fillText(label, left, rowTop + this.rowHeight / 2);
  }

  /**
   * The operation whose bar or setup lies under the pointer, if any.
   * @param {PointerEvent} event
   */
  operationAt({ offsetX, offsetY }) {
    const row = this.rows[Math.floor((offsetY - AXIS_HEIGHT + this.frame.scrollTop) / this.rowHeight)];
    if (!row || offsetY < AXIS_HEIGHT || offsetX < GUTTER_WIDTH) return undefined;
    const { start, end, setupStart } = this.plan;
    return row.operations.findLast((operation) => {
      const from = this.byMachine && operation in setupStart ? setupStart[operation] : start[operation];
      return this.x(from) <= offsetX && offsetX <= this.x(end[operation]) + 1;
    });
  }

  /**
   * Put the cursor on an operation, scroll and pan until it is in view, and describe it.
   * @param {number} operation
   */
  reveal(operation) {
    this.cursor = operation;
    const top = this.rows.findIndex((row) => row.operations.includes(operation)) * this.rowHeight;
    const leastScroll = top + this.rowHeight + AXIS_HEIGHT - MAX_HEIGHT;
    this.frame.scrollTop = Math.min(top, Math.max(this.frame.scrollTop, leastScroll));
    const start = this.plan.start[operation];
    const { span } = view;
    if (start < view.from || start > view.to - span / 20) view.show(start - span / 3, span);
    this.redrawAll();
    const corner = this.canvas.getBoundingClientRect();
    const y = corner.top + AXIS_HEIGHT + top - this.frame.scrollTop + 10;
    showTooltip(describeOperation(this.plan, operation), corner.left + this.x(start), y);
  }

  /**
   * Move the cursor along its row, or to the nearest start in another row. The first key puts it on the first bar.
   * @param {number} along  -1, 0 or 1
   * @param {number} down  the same
   */
  moveCursor(along, down) {
    const { cursor, plan } = this;
    const rows = this.rows.filter((row) => row.operations.length);
    if (cursor === null) {
      if (rows.length) this.reveal(rows[0].operations[0]);
      return;
    }
    const rowIndex = rows.findIndex((row) => row.operations.includes(cursor));
    const { operations } = rows[rowIndex + down] ?? rows[rowIndex];
    if (down) {
      /** @param {number} operation */
      const distance = (operation) => Math.abs(plan.start[operation] - plan.start[cursor]);
      this.reveal(operations.reduce((nearest, each) => (distance(each) < distance(nearest) ? each : nearest)));
    } else {
      this.reveal(operations[operations.indexOf(cursor) + along] ?? cursor);
    }
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      ArrowLeft: () => this.moveCursor(-1, 0),
      ArrowRight: () => this.moveCursor(1, 0),
      ArrowUp: () => this.moveCursor(0, -1),
      ArrowDown: () => this.moveCursor(0, 1),
      "+": () => view.zoom(ZOOM.in),
      "-": () => view.zoom(ZOOM.out),
      0: () => view.zoom(ZOOM.fit),
      Escape: hideTooltip,
    };
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
    this.redrawAll();
  }

  /**
   * Dragging pans, and hovering describes.
   * @param {PointerEvent} event
   */
  onPointerMove(event) {
    if (event.buttons) {
      view.show(view.from - (event.movementX * view.span) / (this.width - GUTTER_WIDTH), view.span);
      this.redrawAll();
    }
    const operation = event.buttons ? undefined : this.operationAt(event);
    if (operation === undefined) hideTooltip();
    else showTooltip(describeOperation(this.plan, operation), event.clientX, event.clientY);
  }

  /** @param {WheelEvent} event */
  onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const anchor = (event.offsetX - GUTTER_WIDTH) / (this.width - GUTTER_WIDTH);
    view.zoom(event.deltaY < 0 ? WHEEL_ZOOM : 1 / WHEEL_ZOOM, anchor);
    this.redrawAll();
  }
}
