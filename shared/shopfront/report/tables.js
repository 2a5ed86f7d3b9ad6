// The words and tables about the plan that is shown.

/** @import { Job, LateReason, MachineUse, Plan } from "./data.js" */
/** @import { Child } from "./dom.js" */
import { bestValues, data } from "./data.js";
import { byId, element } from "./dom.js";
import { formatCount, formatDuration, formatNumber, formatPercent, formatTime, formatValue } from "./format.js";
import { state } from "./state.js";

// More rows would make picking a plan slow.
const MOST_LATE_ROWS = 300;
const MOST_CAUSES = 3;
/** @type {Record<string, string>} */
const CAUSE_WORDS = {
  release: "waiting for release",
  work: "its own work",
  predecessor: "parts it needs",
  lag: "lags",
  queue: "queueing",
  setup: "setups",
  closed: "closed machines",
  pin: "a pin",
  idle: "idling",
};
// A short text that begins with a digit, such as "−2 h 5 min", is aligned as a number.
const AMOUNT_PATTERN = /^[+−]?\d[\d,. a-z%]{0,14}$/;

/** @param {Child} content */
function tableCell(content) {
  const isAmount = typeof content === "string" && AMOUNT_PATTERN.test(content);
  return element("td", isAmount ? { class: "number" } : {}, content);
}

/**
 * @param {string[]} header
 * @param {Child[][]} rows
 */
function table(header, rows) {
  const headerRow = element("tr", {}, ...header.map((text) => element("th", { scope: "col" }, text)));
  const bodyRows = rows.map((row) => element("tr", {}, ...row.map(tableCell)));
  return element("table", {}, element("thead", {}, headerRow), element("tbody", {}, ...bodyRows));
}

/** @param {MachineUse} use */
const utilization = ([processing, setup, open]) => (open ? (processing + setup) / open : 0);

/** @param {Plan} plan */
const busiestFirst = ({ use }) => [...use.keys()].sort((a, b) => utilization(use[b]) - utilization(use[a]));

/** @param {Plan} plan */
function whyThisPlan(plan) {
  if (plan.reason) return `This plan ${plan.reason}.`;
  if (data.planCount === 1) {
    return data.isProved ? "It is proved that no plan is better." : "It is the best plan that was found.";
  }
  if (plan.number === 1) {
    const count = formatNumber(data.planCount);
    return `Of the ${count} plans, this is the nearest to being best on every criterion at once.`;
  }
  const recommended = data.plans[0];
  const gains = data.criteria.filter((_, column) => plan.values[column] < recommended.values[column]);
  const losses = data.criteria.filter((_, column) => plan.values[column] > recommended.values[column]);
  /** @param {{words: string}[]} criteria */
  const listed = (criteria) => criteria.map(({ words }) => words).join(", ") || "nothing";
  return `Against the recommended plan it gains on ${listed(gains)} and loses on ${listed(losses)}.`;
}

/**
 * How a value stands against the other plans and the lower bound.
 * @param {number} column
 * @param {number} value
 */
function standing(column, value) {
  const { bound } = data.criteria[column];
  if (value > bestValues[column]) return `best of any plan: ${formatValue(column, bestValues[column])}`;
  if (bound === null) return "best of any plan";
  return value <= bound ? "cannot be bettered" : `best found; at least ${formatValue(column, bound)}`;
}

/**
 * @param {string} title
 * @param {string} value
 * @param {string} remark
 */
function keyFigure(title, value, remark) {
  return element("div", { class: "figure" }, title, element("b", {}, value), element("small", {}, remark));
}

/** @param {Plan} plan */
function keyFigures(plan) {
  const figures = plan.values.map((value, column) => {
    return keyFigure(data.criteria[column].words, formatValue(column, value), standing(column, value));
  });
  const dated = data.jobs.filter(({ due }) => due !== null).length;
  if (dated) {
    const onTime = `${formatNumber(dated - plan.late.length)} of ${formatNumber(dated)}`;
    figures.push(keyFigure("orders on time", onTime, "that have a due date"));
  }
  const [busiest] = busiestFirst(plan);
  const busy = formatPercent(utilization(plan.use[busiest]));
  figures.push(keyFigure("bottleneck", data.machines[busiest].id, `busy ${busy} of its open time`));
  return figures;
}

/**
 * @param {string} title
 * @param {number} one
 * @param {number} other
 * @param {(value: number) => string} format
 */
function differenceRow(title, one, other, format) {
  const sign = other > one ? "+" : "−";
  return [title, format(one), format(other), one === other ? "same" : sign + format(Math.abs(other - one))];
}

/**
 * @param {Plan} plan
 * @param {Plan} other
 */
function differenceTable(plan, other) {
  const rows = data.criteria.map(({ words }, column) => {
    return differenceRow(words, plan.values[column], other.values[column], (value) => formatValue(column, value));
  });
  rows.push(differenceRow("late orders", plan.late.length, other.late.length, formatNumber));
  const moved = plan.machine.filter((machine, operation) => machine !== other.machine[operation]).length;
  rows.push(["operations on another machine", "", "", formatNumber(moved)]);
  return table(["criterion", `Plan ${plan.number}`, `Plan ${other.number}`, "difference"], rows);
}

export function drawSummary() {
  const { plan, other } = state;
  byId("headline").textContent = `Plan ${plan.number}${plan.number === 1 ? ", recommended" : ""}`;
  byId("why").textContent = whyThisPlan(plan);
  byId("figures").replaceChildren(...keyFigures(plan));
  byId("differences").replaceChildren(other ? differenceTable(plan, other) : "");
}

/**
 * @param {number} due
 * @param {LateReason} reason
 */
function whyLate(due, { causes, queueAt, behind, earliest }) {
  const largest = causes.slice(0, MOST_CAUSES).map(([cause, time]) => {
    return `${CAUSE_WORDS[cause]} (${formatDuration(time)})`;
  });
  const sentences = [`Time goes to ${largest.join(", ")}.`];
  if (queueAt.length) sentences.push(`The queue is mostly at ${queueAt[0]}, behind ${behind.join(", ")}.`);
  const alone = earliest > due ? "Late even in an empty shop" : "In an empty shop it would be on time";
  sentences.push(`${alone}, ending ${formatTime(earliest)}.`);
  return sentences.join(" ");
}

/** @param {Plan} plan */
function lateRemark({ late, reasons }) {
  if (!late.length) return "No order is late.";
  if (late.length <= reasons.length) return "";
  const explained = `The first ${reasons.length} are explained here, and any other by shopfront explain.`;
  return `${formatCount(late.length, "late order")}, the gravest first. ${explained}`;
}

/** @param {(id: string) => void} onPickJob */
export function drawLateOrders(onPickJob) {
  const { late, reasons, completion } = state.plan;
  const rows = late.slice(0, MOST_LATE_ROWS).map((index, place) => {
    const { id, due } = /** @type {Job & {due: number}} */ (data.jobs[index]);
    const link = element("button", { class: "link", click: () => onPickJob(id) }, id);
    const why = place < reasons.length ? whyLate(due, reasons[place]) : "";
    return [link, formatTime(due), formatDuration(completion[index] - due), why];
  });
  byId("late").replaceChildren(
    element("p", { class: "quiet" }, lateRemark(state.plan)),
    late.length ? table(["order", "due", "late by", "why"], rows) : "",
  );
}

/** @param {MachineUse} use */
function loadBar([processing, setup, open]) {
  /** @type {(kind: string, time: number) => Element} */
  const part = (kind, time) => element("span", { class: kind, style: `width: ${open ? (100 * time) / open : 0}%` });
  return element("div", { class: "bar" }, part("work", processing), part("setup", setup));
}

export function drawMachineLoad() {
  const rows = busiestFirst(state.plan).map((machine) => {
    const use = state.plan.use[machine];
    const [processing, setup] = use;
    const busy = formatPercent(utilization(use));
    return [data.machines[machine].id, loadBar(use), busy, formatDuration(processing), formatDuration(setup)];
  });
  byId("load").replaceChildren(table(["machine", "share of open time", "busy", "work", "setups"], rows));
}
