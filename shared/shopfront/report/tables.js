// The words and tables about the plan that is shown.

const MOST_LATE_ROWS = 300;
const CAUSES = {
  release: "waiting for release", work: "its own work", predecessor: "parts it needs", lag: "lags", queue: "queueing",
  setup: "setups", closed: "closed machines", pin: "a pin", idle: "idling",
};

function table(header, rows) {
  const cell = (content) => element("td", typeof content === "string" && /^[+−]?\d[\d,. a-z%]{0,14}$/.test(content) ? { class: "number" } : {}, content);
  const head = element("thead", {}, element("tr", {}, ...header.map((text) => element("th", { scope: "col" }, text))));
  return element("table", {}, head, element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(cell)))));
}

const utilization = ([processing, setup, open]) => (open ? (processing + setup) / open : 0);
const percent = (share) => `${Math.round(100 * share)}%`;
const busiestFirst = (plan) => plan.use.map((_, machine) => machine).sort((a, b) => utilization(plan.use[b]) - utilization(plan.use[a]));

function whyThisPlan(plan) {
  if (plan.reason) return `This plan ${plan.reason}.`;
  if (data.planCount === 1) return data.isProved ? "It is proved that no plan is better." : "It is the best plan that was found.";
  if (plan.number === 1) return `Of the ${number(data.planCount)} plans, this is the nearest to being best on every criterion at once.`;
  const differs = (sign) => data.criteria.filter((_, c) => sign * (plan.values[c] - data.plans[0].values[c]) > 0).map(({ words }) => words).join(", ");
  return `Against the recommended plan it gains on ${differs(-1) || "nothing"} and loses on ${differs(1) || "nothing"}.`;
}

function drawSummary() {
  const { plan, other } = state;
  const figure = (title, value, remark) => element("div", { class: "figure" }, title, element("b", {}, value), element("small", {}, remark));
  const remark = (column) => {
    const [value, { bound }] = [plan.values[column], data.criteria[column]];
    if (value > bestValues[column]) return `best of any plan: ${amount(column, bestValues[column])}`;
    return bound === null ? "best of any plan" : value <= bound ? "cannot be bettered" : `best found; at least ${amount(column, bound)}`;
  };
  const [busiest] = busiestFirst(plan);
  const dated = data.jobs.filter(({ due }) => due !== null).length;
  byId("headline").textContent = `Plan ${plan.number}${plan.number === 1 ? ", recommended" : ""}`;
  byId("why").textContent = whyThisPlan(plan);
  byId("figures").replaceChildren(
    ...data.criteria.map(({ words }, column) => figure(words, amount(column, plan.values[column]), remark(column))),
    dated ? figure("orders on time", `${number(dated - plan.late.length)} of ${number(dated)}`, "that have a due date") : "",
    figure("bottleneck", data.machines[busiest].id, `busy ${percent(utilization(plan.use[busiest]))} of its open time`),
  );
  byId("differences").replaceChildren(other ? differences(plan, other) : "");
}

function differences(plan, other) {
  const row = (words, one, two, show) => [words, show(one), show(two), one === two ? "same" : `${two > one ? "+" : "−"}${show(Math.abs(two - one))}`];
  const moved = plan.machine.filter((machine, operation) => machine !== other.machine[operation]).length;
  return table(["criterion", `Plan ${plan.number}`, `Plan ${other.number}`, "difference"], [
    ...data.criteria.map(({ words }, c) => row(words, plan.values[c], other.values[c], (value) => amount(c, value))),
    row("late orders", plan.late.length, other.late.length, number),
    ["operations on another machine", "", "", number(moved)],
  ]);
}

function whyLate(job, reason) {
  if (!reason) return "";
  const causes = reason.causes.slice(0, 3).map(([cause, time]) => `${CAUSES[cause]} (${duration(time)})`).join(", ");
  const queue = reason.queueAt.length ? ` The queue is mostly at ${reason.queueAt[0]}, behind ${reason.behind.join(", ")}.` : "";
  const hopeless = reason.earliest > job.due ? "Late even in an empty shop" : "In an empty shop it would be on time";
  return `Time goes to ${causes}.${queue} ${hopeless}, ending ${moment(reason.earliest)}.`;
}

function drawLateOrders(find) {
  const { late, reasons, completion } = state.plan;
  const rows = late.slice(0, MOST_LATE_ROWS).map((index, rank) => {
    const job = data.jobs[index];
    const link = element("button", { class: "link", click: () => find(job.id) }, job.id);
    return [link, moment(job.due), duration(completion[index] - job.due), whyLate(job, reasons[rank])];
  });
  const remark = late.length > reasons.length ? `${counted(late.length, "late order")}, the gravest first. The first ${reasons.length} are explained here, and any other by shopfront explain.` : "";
  byId("late").replaceChildren(
    element("p", { class: "quiet" }, late.length ? remark : "No order is late."),
    late.length ? table(["order", "due", "late by", "why"], rows) : "",
  );
}

function drawLoad() {
  const rows = busiestFirst(state.plan).map((machine) => {
    const [processing, setup, open] = state.plan.use[machine];
    const part = (kind, time) => element("span", { class: kind, style: `width: ${open ? (100 * time) / open : 0}%` });
    const bar = element("div", { class: "bar" }, part("work", processing), part("setup", setup));
    return [data.machines[machine].id, bar, percent(utilization(state.plan.use[machine])), duration(processing), duration(setup)];
  });
  byId("load").replaceChildren(table(["machine", "share of open time", "busy", "work", "setups"], rows));
}
