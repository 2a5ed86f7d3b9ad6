// The front as a scatter plot and as parallel coordinates.

const PLOT = { left: 74, right: 575, top: 30, bottom: 255 };
const axisTitle = (column) => {
  const { words, isTime } = data.criteria[column];
  return isTime && data.clock ? `${words} (${data.clock.unit})` : words;
};

function scale(column, from, to) {
  const span = worstValues[column] - bestValues[column];
  return (value) => from + (to - from) * (span ? 0.04 + (0.92 * (value - bestValues[column])) / span : 0.5);
}

function gridValues(column) {
  const step = roundStep(Math.max((worstValues[column] - bestValues[column]) / 5, 0.01));
  const first = Math.ceil(bestValues[column] / step);
  const count = Math.floor(worstValues[column] / step) - first + 1;
  return count > 1 ? Array.from({ length: count }, (_, index) => (first + index) * step) : [bestValues[column]];
}

// The plans that are shown come last, so that they lie on top.
function marks(tag, geometry, pick) {
  const layer = (plan) => (plan === state.plan ? 3 : plan === state.other ? 2 : Number(isWithinLimits(plan)));
  return data.plans
    .toSorted((one, other) => layer(one) - layer(other))
    .map((plan) => {
      const lines = [`Plan ${plan.number}`, ...data.criteria.map(({ words }, c) => `${words}: ${amount(c, plan.values[c])}`)];
      return shape(tag, {
        ...geometry(plan),
        class: `mark ${["out", "", "other", "shown"][layer(plan)]}`,
        role: "option",
        "aria-label": lines.join(", "),
        "aria-selected": plan === state.plan,
        "data-plan": plan.number,
        click: () => pick(plan),
        pointermove: (event) => showTooltip(lines, event.clientX, event.clientY),
        pointerleave: () => showTooltip(null),
      });
    });
}

function drawScatter(pick) {
  const [across, up] = ["across", "up"].map((id) => Number(byId(id).value));
  const x = scale(across, PLOT.left, PLOT.right);
  const y = scale(up, PLOT.bottom, PLOT.top);
  byId("scatter").replaceChildren(
    ...gridValues(across).flatMap((value) => [
      shape("line", { class: "grid", x1: x(value), x2: x(value), y1: PLOT.top, y2: PLOT.bottom }),
      shape("text", { x: x(value), y: PLOT.bottom + 16, "text-anchor": "middle" }, number(value)),
    ]),
    ...gridValues(up).flatMap((value) => [
      shape("line", { class: "grid", x1: PLOT.left, x2: PLOT.right, y1: y(value), y2: y(value) }),
      shape("text", { x: PLOT.left - 6, y: y(value) + 4, "text-anchor": "end" }, number(value)),
    ]),
    shape("text", { x: PLOT.right, y: PLOT.bottom + 36, "text-anchor": "end" }, axisTitle(across)),
    shape("text", { x: 4, y: 16 }, axisTitle(up)),
    ...marks("circle", (plan) => ({ cx: x(plan.values[across]), cy: y(plan.values[up]), r: plan === state.plan ? 8 : 5 }), pick),
  );
}

function drawParallel(pick) {
  const count = data.criteria.length;
  const x = (column) => 70 + (460 * column) / Math.max(1, count - 1);
  const y = data.criteria.map((_, column) => scale(column, PLOT.bottom, PLOT.top));
  const label = (column, height, text) => shape("text", { x: x(column), y: height, "text-anchor": "middle" }, text);
  byId("parallel").replaceChildren(
    ...data.criteria.flatMap((_, column) => [
      shape("line", { class: "grid", x1: x(column), x2: x(column), y1: PLOT.top, y2: PLOT.bottom }),
      label(column, PLOT.top - 6, number(worstValues[column])),
      label(column, PLOT.bottom + 14, number(bestValues[column])),
      label(column, PLOT.bottom + 29 + (count > 4 && column % 2 ? 13 : 0), axisTitle(column)),
    ]),
    ...marks("polyline", (plan) => ({ points: plan.values.map((value, c) => `${x(c)},${y[c](value)}`).join(" ") }), pick),
  );
}

// The next plan within the limits, along the criterion that runs across.
function neighbouringPlan(direction) {
  const across = Number(byId("across").value);
  const plans = data.plans.filter(isWithinLimits).toSorted((one, other) => one.values[across] - other.values[across]);
  return plans[Math.max(0, Math.min(plans.length - 1, plans.indexOf(state.plan) + direction))] ?? state.plan;
}
