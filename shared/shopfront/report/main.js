// Ties the controls to the state, and the state to what is drawn.

let charts = [];
const redrawCharts = () => charts.forEach((chart) => chart.draw());

function colourKeys() {
  const key = (text, index) => element("span", {}, element("i", { class: "key", style: `background: ${COLOURS[index]}` }), text);
  if (hasFamilies && data.families.length <= COLOURS.length) return data.families.map((family, index) => key(family || "no family", index));
  return [key(`work, coloured by ${hasFamilies ? "family" : state.rows === "machine" ? "order" : "machine"}`, 0)];
}

function buildCharts() {
  const { plan, other } = state;
  const scrolled = charts[0]?.frame.scrollTop ?? 0;
  charts = (other ? [[plan, other], [other, plan]] : [[plan, null]]).map(([own, rival]) => new Gantt(own, rival, redrawCharts));
  byId("charts").className = other ? "pair" : "";
  byId("charts").replaceChildren(...charts.map((chart) => element("div", {}, other ? element("h3", {}, `Plan ${chart.plan.number}`) : "", chart.frame)));
  for (const chart of charts) chart.frame.scrollTop = scrolled;
  byId("moved-key").hidden = !other;
  byId("colours").replaceChildren(...colourKeys(), state.rows === "order" ? element("span", {}, "▼ due date") : "");
  byId("matches").textContent = state.search ? counted(jobOf.filter((_, operation) => isMatch(operation)).length, "operation") : "";
  redrawCharts();
}

function drawFront() {
  const within = data.plans.filter(isWithinLimits);
  const options = (plans) => plans.map((plan) => element("option", { value: plan.number }, `Plan ${plan.number}${plan.number === 1 ? " (recommended)" : ""}`));
  const offered = data.plans.filter((plan) => within.includes(plan) || plan === state.plan || plan === state.other);
  byId("plan").replaceChildren(...options(offered));
  byId("other").replaceChildren(element("option", { value: "" }, "none"), ...options(offered));
  byId("plan").value = state.plan.number;
  byId("other").value = state.other?.number ?? "";
  byId("within").textContent = within.length < data.plans.length ? `${number(within.length)} of ${counted(data.plans.length, "plan")} within the limits.` : "";
  drawScatter(pick);
  drawParallel(pick);
}

function pick(plan, other = state.other) {
  const wasZoomed = view.to - view.from < (view.whole[1] - view.whole[0]) * 0.999;
  const { from, to } = view;
  Object.assign(state, { plan, other: other === plan ? null : other });
  view.fit([plan, state.other].filter(Boolean));
  if (wasZoomed) view.show(from, to - from);
  showTooltip(null);
  drawSummary();
  drawFront();
  drawLateOrders(find);
  drawLoad();
  buildCharts();
}

function find(text) {
  byId("search").value = text;
  state.search = text.toLowerCase();
  buildCharts();
  byId("schedule").scrollIntoView();
}

function limitField(column) {
  const input = element("input", {
    type: "number",
    step: "any",
    placeholder: worstValues[column],
    input: () => {
      state.limits[column] = input.value === "" ? Infinity : Number(input.value);
      pick(isWithinLimits(state.plan) ? state.plan : (data.plans.find(isWithinLimits) ?? state.plan));
    },
  });
  return element("label", {}, `${axisTitle(column)} at most `, input);
}

function start() {
  const on = (id, type, action) => byId(id).addEventListener(type, action);
  const planIn = (id) => data.plans.find((plan) => String(plan.number) === byId(id).value) ?? null;
  const shown = data.plans.length < data.planCount ? `, of which ${data.plans.length} are in this report` : "";
  byId("overview").textContent =
    `${counted(data.jobs.length, "order")}, ${counted(jobOf.length, "operation")}, ${counted(data.machines.length, "machine")}. ` +
    `${counted(data.planCount, "verified plan")}${shown}.${data.clock ? ` Times in ${data.clock.zone}.` : ""}`;
  byId("front").hidden = data.plans.length < 2;
  byId("other").parentNode.hidden = data.plans.length < 2;
  byId("late").parentNode.hidden = data.jobs.every(({ due }) => due === null);
  byId("limits").append(...data.criteria.map((_, column) => limitField(column)));
  ["across", "up"].forEach((id, column) => {
    byId(id).append(...data.criteria.map(({ words }, value) => element("option", { value }, words)));
    byId(id).value = Math.min(column, data.criteria.length - 1);
    on(id, "change", drawFront);
  });
  for (const id of ["plan", "other"]) on(id, "change", () => pick(planIn("plan"), planIn("other")));
  for (const id of ["scatter", "parallel"]) {
    on(id, "keydown", (event) => {
      const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
      if (!direction) return;
      event.preventDefault();
      pick(neighbouringPlan(direction));
    });
  }
  for (const [id, factor] of [["zoom-in", 2], ["zoom-out", 0.5], ["zoom-fit", 1e-9]]) {
    on(id, "click", () => {
      view.zoom(factor, 0);
      redrawCharts();
    });
  }
  for (const id of ["rows", "search"]) {
    on(id, "input", () => {
      Object.assign(state, { rows: byId("rows").value, search: byId("search").value.trim().toLowerCase() });
      buildCharts();
    });
  }
  for (const type of ["resize", "afterprint"]) addEventListener(type, redrawCharts);
  addEventListener("beforeprint", () => charts.forEach((chart) => chart.draw(true)));
  pick(state.plan);
}

start();
