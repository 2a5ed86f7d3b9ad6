// Ties the controls to the state, and the state to what is drawn.

/** @import { Plan } from "./data.js" */
import { data, hasFamilies, worstValues } from "./data.js";
import { byId, element, fieldById } from "./dom.js";
import { criterionTitle, formatCount, formatNumber } from "./format.js";
import { drawParallelCoordinates, drawScatter, neighbouringPlan } from "./front_plots.js";
import { BAR_COLOURS, Gantt } from "./gantt.js";
import { isWithinLimits, matchesSearch, state } from "./state.js";
import { drawLateOrders, drawMachineLoad, drawSummary } from "./tables.js";
import { ZOOM, view } from "./time_axis.js";
import { hideTooltip } from "./tooltip.js";

/** @type {Record<string, number | undefined>} */
const ARROW_DIRECTIONS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

/** @type {Gantt[]} */
let charts = [];

function redrawCharts() {
  for (const chart of charts) chart.draw();
}

/**
 * @param {string} text
 * @param {number} colour
 */
function colourKey(text, colour) {
  return element("span", {}, element("i", { class: "key", style: `background: ${BAR_COLOURS[colour]}` }), text);
}

/** A key for each family if each has a colour of its own, and else one that says what the colours mean. */
function colourKeys() {
  if (!hasFamilies) return [colourKey(`work, coloured by ${state.rows === "machine" ? "order" : "machine"}`, 0)];
  if (data.families.length > BAR_COLOURS.length) return [colourKey("work, coloured by family", 0)];
  return data.families.map((family, index) => colourKey(family || "no family", index));
}

/** Make the Gantt charts anew, after a change of the plans, the rows or the search. */
function buildCharts() {
  const { plan, other } = state;
  const scrolled = charts[0]?.frame.scrollTop ?? 0;
  charts = [new Gantt(plan, other, redrawCharts)];
  if (other) charts.push(new Gantt(other, plan, redrawCharts));
  const panels = charts.map((chart) => {
    const heading = other ? element("h3", {}, `Plan ${chart.plan.number}`) : "";
    return element("div", {}, heading, chart.frame);
  });
  byId("charts").className = other ? "pair" : "";
  byId("charts").replaceChildren(...panels);
  for (const chart of charts) chart.frame.scrollTop = scrolled;
  byId("moved-key").hidden = !other;
  byId("colours").replaceChildren(...colourKeys(), state.rows === "order" ? element("span", {}, "▼ due date") : "");
  const matches = data.operations.id.filter((_, operation) => matchesSearch(operation));
  byId("matches").textContent = state.search ? formatCount(matches.length, "operation") : "";
  redrawCharts();
}

/** @param {Plan} plan */
function planOption({ number }) {
  return element("option", { value: number }, `Plan ${number}${number === 1 ? " (recommended)" : ""}`);
}

/** The two lists of plans, and the plots of the front. */
function drawFront() {
  const offered = data.plans.filter((plan) => isWithinLimits(plan) || plan === state.plan || plan === state.other);
  byId("plan").replaceChildren(...offered.map(planOption));
  byId("other").replaceChildren(element("option", { value: "" }, "none"), ...offered.map(planOption));
  fieldById("plan").value = String(state.plan.number);
  fieldById("other").value = String(state.other?.number ?? "");
  const within = data.plans.filter(isWithinLimits).length;
  const remark = `${formatNumber(within)} of ${formatCount(data.plans.length, "plan")} within the limits.`;
  byId("within").textContent = within < data.plans.length ? remark : "";
  drawScatter(showPlan);
  drawParallelCoordinates(showPlan);
}

/**
 * Draw the whole page for a plan. A zoomed view stays where it is.
 * @param {Plan} plan
 * @param {Plan | null} other  the plan to compare it with
 */
function showPlan(plan, other = state.other) {
  state.plan = plan;
  state.other = other === plan ? null : other;
  const { from, span, isZoomed } = view;
  view.fit(state.other ? [plan, state.other] : [plan]);
  if (isZoomed) view.show(from, span);
  hideTooltip();
  drawSummary();
  drawFront();
  drawLateOrders(findInSchedule);
  drawMachineLoad();
  buildCharts();
}

/** @param {string} text */
function findInSchedule(text) {
  fieldById("search").value = text;
  state.search = text.toLowerCase();
  buildCharts();
  byId("schedule").scrollIntoView();
}

/**
 * The field for a criterion's limit. If the shown plan passes the limit, the first plan within all is shown.
 * @param {number} column
 */
function limitField(column) {
  const input = element("input", { type: "number", step: "any", placeholder: worstValues[column] });
  input.addEventListener("input", () => {
    state.limits[column] = input.value === "" ? Infinity : Number(input.value);
    showPlan([state.plan, ...data.plans].find(isWithinLimits) ?? state.plan);
  });
  return element("label", {}, `${criterionTitle(column)} at most `, input);
}

function overviewText() {
  const sizes = [
    formatCount(data.jobs.length, "order"),
    formatCount(data.operations.id.length, "operation"),
    formatCount(data.machines.length, "machine"),
  ];
  const shown = data.plans.length < data.planCount ? `, of which ${data.plans.length} are in this report` : "";
  const zone = data.clock ? ` Times in ${data.clock.zone}.` : "";
  return `${sizes.join(", ")}. ${formatCount(data.planCount, "verified plan")}${shown}.${zone}`;
}

function hideUnusedParts() {
  /** @param {string} id */
  const parentOf = (id) => /** @type {HTMLElement} */ (byId(id).parentElement);
  byId("front").hidden = data.plans.length < 2;
  parentOf("other").hidden = data.plans.length < 2;
  parentOf("late").hidden = data.jobs.every(({ due }) => due === null);
}

function connectPlanLists() {
  /** @param {string} id */
  const chosenIn = (id) => data.plans.find((plan) => String(plan.number) === fieldById(id).value) ?? null;
  for (const id of ["plan", "other"]) {
    byId(id).addEventListener("change", () => showPlan(chosenIn("plan") ?? state.plan, chosenIn("other")));
  }
}

function connectFrontControls() {
  byId("limits").append(...data.criteria.map((_, column) => limitField(column)));
  for (const [column, id] of ["across", "up"].entries()) {
    const axis = fieldById(id);
    axis.append(...data.criteria.map(({ words }, value) => element("option", { value }, words)));
    axis.value = String(Math.min(column, data.criteria.length - 1));
    axis.addEventListener("change", drawFront);
  }
  for (const id of ["scatter", "parallel"]) {
    byId(id).addEventListener("keydown", (event) => {
      const direction = ARROW_DIRECTIONS[event.key];
      if (!direction) return;
      event.preventDefault();
      showPlan(neighbouringPlan(direction));
    });
  }
}

function connectScheduleControls() {
  for (const [name, factor] of Object.entries(ZOOM)) {
    byId(`zoom-${name}`).addEventListener("click", () => {
      view.zoom(factor, 0);
      redrawCharts();
    });
  }
  for (const id of ["rows", "search"]) {
    byId(id).addEventListener("input", () => {
      state.rows = fieldById("rows").value;
      state.search = fieldById("search").value.trim().toLowerCase();
      buildCharts();
    });
  }
  addEventListener("resize", redrawCharts);
  addEventListener("beforeprint", () => charts.forEach((chart) => chart.draw(true)));
  addEventListener("afterprint", redrawCharts);
}

byId("overview").textContent = overviewText();
hideUnusedParts();
connectPlanLists();
connectFrontControls();
connectScheduleControls();
showPlan(state.plan);
