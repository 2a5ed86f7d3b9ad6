// A Gantt chart on a canvas. Only what is in view is drawn, so its speed does not depend on the size of the plant.

const GUTTER = 132;
const AXIS = 24;
const TALLEST = 558;
const TALLEST_IN_PRINT = 4000;
// After Okabe and Ito, lightened for dark labels. Lateness and setups differ by shape too.
const COLOURS = ["#56b4e9", "#f0b94d", "#4dbb9d", "#f0e442", "#dba1c1", "#8fa9d6", "#c9b79c", "#b5dcf4"];
const hasFamilies = data.families.length > 1;
const { job: jobOf, id: idOf, family: familyOf, begun: isBegun } = data.operations;

const searchText = jobOf.map((job, o) => `${data.jobs[job].id}\n${idOf[o]}\n${data.families[familyOf[o]]}`.toLowerCase());
const isMatch = (operation) => searchText[operation].includes(state.search);
const isMoved = (o, one, other) => one.machine[o] !== other.machine[o] || one.start[o] !== other.start[o];

function describe(plan, operation) {
  const job = data.jobs[jobOf[operation]];
  const late = job.due === null ? 0 : plan.completion[jobOf[operation]] - job.due;
  const family = data.families[familyOf[operation]];
  return [
    `${job.id}, operation ${idOf[operation]}`,
    `${data.machines[plan.machine[operation]].id}${family && `, family ${family}`}${isBegun[operation] ? ", begun" : ""}`,
    `${moment(plan.start[operation])} to ${moment(plan.end[operation])}`,
    operation in plan.setupStart && `Setup from ${moment(plan.setupStart[operation])}`,
    job.due !== null && `Order due ${moment(job.due)}: ${late > 0 ? `${duration(late)} late` : "on time"}`,
  ].filter(Boolean);
}

function hatching(context) {
  const tile = element("canvas", { width: 4, height: 4 });
  const pen = tile.getContext("2d");
  pen.fillStyle = "#e6eaee";
  pen.fillRect(0, 0, 4, 4);
  pen.fillStyle = "#39444f";
  for (let i = 0; i < 4; i++) pen.fillRect(i, 3 - i, 1.5, 1);
  return context.createPattern(tile, "repeat");
}

class Gantt {
  constructor(plan, rival, redrawAll) {
    Object.assign(this, { plan, rival, redrawAll, cursor: null, byMachine: state.rows === "machine" });
    this.rows = (this.byMachine ? data.machines : data.jobs).map(({ id }, index) => ({ id, index, operations: [] }));
    for (const operation of plan.start.map((_, index) => index).sort((a, b) => plan.start[a] - plan.start[b])) {
      this.rows[this.byMachine ? plan.machine[operation] : jobOf[operation]].operations.push(operation);
    }
    if (this.byMachine) this.rows.sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }));
    else if (state.search) this.rows = this.rows.filter((row) => row.operations.some(isMatch));
    this.rowHeight = Math.max(18, Math.min(30, Math.floor((TALLEST - AXIS) / this.rows.length)));
    this.height = AXIS + this.rows.length * this.rowHeight;
    this.canvas = element("canvas", { tabindex: 0, role: "application", "aria-label": `Gantt chart of plan ${plan.number}` });
    this.frame = element("div", { class: "gantt", tabindex: -1, scroll: () => this.draw() }, element("div", {}, this.canvas));
    this.frame.firstChild.style.height = `${this.height}px`;
    this.listen();
  }

  x(time) {
    const share = (time - view.from) / (view.to - view.from);
    return GUTTER + Math.max(-0.01, Math.min(1.01, share)) * (this.width - GUTTER);
  }

  draw(isForPrint = false) {
    const height = Math.min(this.height, isForPrint ? TALLEST_IN_PRINT : TALLEST);
    this.width = isForPrint ? 1200 : this.frame.clientWidth;
    const density = isForPrint ? 2 : devicePixelRatio;
    Object.assign(this.canvas, { width: this.width * density, height: height * density });
    Object.assign(this.canvas.style, { width: `${this.width}px`, height: `${height}px` });
    const pen = this.canvas.getContext("2d");
    pen.scale(density, density);
    Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle" });
    this.hatching ??= hatching(pen);
    const scrolled = isForPrint ? 0 : this.frame.scrollTop;
    const first = Math.floor(scrolled / this.rowHeight);
    const rows = this.rows.slice(first, first + Math.ceil(height / this.rowHeight));
    const top = (index) => AXIS + (first + index) * this.rowHeight - scrolled;
    const marks = ticks(this.width - GUTTER);

    pen.fillStyle = "#e9edf1";
    for (const { time } of marks) pen.fillRect(this.x(time), AXIS, 1, height);
    rows.forEach((row, index) => this.drawRow(pen, row, top(index)));
    pen.fillStyle = "white";
    pen.fillRect(0, 0, GUTTER, height);
    pen.fillStyle = "#1c2733";
    rows.forEach((row, index) => pen.fillText(this.shortened(pen, row.id, GUTTER - 14), 8, top(index) + this.rowHeight / 2));
    pen.fillStyle = "#f3f6f9";
    pen.fillRect(0, 0, this.width, AXIS);
    for (const { time, text, isDay } of marks) {
      pen.fillStyle = isDay ? "#1c2733" : "#566573";
      pen.fillRect(this.x(time), 6, 1, AXIS - 6);
      pen.fillText(text, this.x(time) + 4, AXIS / 2);
    }
    if (data.now > view.whole[0] && data.now >= view.from) pen.fillRect(this.x(data.now), AXIS, 2, height);
  }

  shortened(pen, text, room) {
    let length = Math.min(text.length, 40);
    while (length && pen.measureText(text.slice(0, length)).width > room - 8 * (length < text.length)) length--;
    return length < text.length ? `${text.slice(0, length)}…` : text;
  }

  drawRow(pen, row, top) {
    const { plan } = this;
    const [y, height] = [top + 3, this.rowHeight - 6];
    const box = (from, to, boxTop = y, boxHeight = height) => [this.x(from), boxTop, Math.max(1, this.x(to) - this.x(from) - 1), boxHeight];
    const inView = row.operations.filter((o) => plan.end[o] >= view.from && (plan.setupStart[o] ?? plan.start[o]) <= view.to);
    for (const operation of inView) {
      const [start, end, due] = [plan.start[operation], plan.end[operation], data.jobs[jobOf[operation]].due];
      pen.globalAlpha = !isMatch(operation) ? 0.15 : isBegun[operation] ? 0.5 : 1;
      pen.fillStyle = this.hatching;
      if (this.byMachine && operation in plan.setupStart) pen.fillRect(...box(plan.setupStart[operation], start, y + 2, height - 4));
      pen.fillStyle = COLOURS[(hasFamilies ? familyOf[operation] : this.byMachine ? jobOf[operation] : plan.machine[operation]) % COLOURS.length];
      pen.fillRect(...box(start, end));
      pen.fillStyle = "#b33c00";
      if (due !== null && end > due) pen.fillRect(...box(Math.max(start, due), end, y + height - 3, 4));
      pen.lineWidth = operation === this.cursor ? 3 : 1.2;
      if (operation === this.cursor || (this.rival && isMoved(operation, plan, this.rival))) pen.strokeRect(...box(start, end));
    }
    // Over the bars, so that paused work shows through.
    Object.assign(pen, { globalAlpha: 0.85, fillStyle: "#dfe4e9" });
    const closed = this.byMachine ? data.closed[data.machines[row.index].closed] : [];
    for (const [from, to] of closed) {
      if (to > view.from && from < view.to) pen.fillRect(this.x(from), top, this.x(to) - this.x(from), this.rowHeight);
    }
    pen.fillStyle = "#1c2733";
    for (const operation of inView) {
      const left = Math.max(GUTTER, this.x(plan.start[operation])) + 3;
      const room = this.x(plan.end[operation]) - left - 2;
      if (room < 16) continue;
      const text = this.byMachine ? data.jobs[jobOf[operation]].id : data.machines[plan.machine[operation]].id;
      const fitting = [text, /\d+$/.exec(text)?.[0]].find((each) => each && pen.measureText(each).width <= room);
      pen.globalAlpha = isMatch(operation) ? 1 : 0.25;
      if (fitting) pen.fillText(fitting, left, y + height / 2);
    }
    pen.globalAlpha = 1;
    const due = this.byMachine ? null : data.jobs[row.index].due;
    if (due !== null) pen.fillText("▼", this.x(due) - 5, top + 5);
  }

  operationAt(event) {
    const row = this.rows[Math.floor((event.offsetY - AXIS + this.frame.scrollTop) / this.rowHeight)];
    if (!row || event.offsetY < AXIS || event.offsetX < GUTTER) return undefined;
    const { start, end, setupStart } = this.plan;
    const from = (o) => (this.byMachine && o in setupStart ? setupStart[o] : start[o]);
    return row.operations.findLast((o) => this.x(from(o)) <= event.offsetX && event.offsetX <= this.x(end[o]) + 1);
  }

  // Scroll and pan until an operation is in view, and describe it.
  reveal(operation) {
    const rowIndex = this.rows.findIndex((row) => row.operations.includes(operation));
    const top = rowIndex * this.rowHeight;
    const [start, span] = [this.plan.start[operation], view.to - view.from];
    this.cursor = operation;
    this.frame.scrollTop = Math.min(top, Math.max(this.frame.scrollTop, top + this.rowHeight + AXIS - TALLEST));
    if (start < view.from || start > view.to - span / 20) view.show(start - span / 3, span);
    this.redrawAll();
    const corner = this.canvas.getBoundingClientRect();
    showTooltip(describe(this.plan, operation), corner.left + this.x(start), corner.top + AXIS + top - this.frame.scrollTop + 10);
  }

  step(along, down) {
    const rows = this.rows.filter((row) => row.operations.length);
    const rowIndex = rows.findIndex((row) => row.operations.includes(this.cursor));
    if (rowIndex < 0) return rows.length && this.reveal(rows[0].operations[0]);
    const { operations } = rows[rowIndex + down] ?? rows[rowIndex];
    const distance = (operation) => Math.abs(this.plan.start[operation] - this.plan.start[this.cursor]);
    const nearest = operations.reduce((best, operation) => (distance(operation) < distance(best) ? operation : best));
    return this.reveal(down ? nearest : (operations[operations.indexOf(this.cursor) + along] ?? this.cursor));
  }

  listen() {
    const keys = {
      ArrowLeft: () => this.step(-1, 0),
      ArrowRight: () => this.step(1, 0),
      ArrowUp: () => this.step(0, -1),
      ArrowDown: () => this.step(0, 1),
      "+": () => view.zoom(2),
      "-": () => view.zoom(0.5),
      0: () => view.zoom(1e-9),
      Escape: () => showTooltip(null),
    };
    filled(this.canvas, {
      keydown: (event) => {
        if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
        event.preventDefault();
        keys[event.key]();
        this.redrawAll();
      },
      pointermove: (event) => {
        const span = view.to - view.from;
        if (event.buttons) {
          view.show(view.from - (event.movementX * span) / (this.width - GUTTER), span);
          this.redrawAll();
        }
        const operation = event.buttons ? undefined : this.operationAt(event);
        showTooltip(operation === undefined ? null : describe(this.plan, operation), event.clientX, event.clientY);
      },
      wheel: (event) => {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        view.zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, (event.offsetX - GUTTER) / (this.width - GUTTER));
        this.redrawAll();
      },
      pointerleave: () => showTooltip(null),
      blur: () => showTooltip(null),
    }, []);
  }
}
