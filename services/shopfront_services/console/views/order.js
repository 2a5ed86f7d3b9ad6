// One order: its steps, and the chain of what holds it up.

/** @import { JobExplanation } from "../api/messages.js" */
/** @import { PlanPage } from "../plant/page.js" */
import { explainJob } from "../api/plans.js";
import { openNewsDialog } from "../forms/news_dialog.js";
import { button, element, styled } from "../report/dom.js";
import { keyFigure } from "../report/figures.js";
import { capitalized, formatList, formatNumber } from "../report/format.js";
import { growingTable } from "../report/table.js";
import { awaited, card, controls, emptyState, link, paragraph, quiet, stack } from "../shell/parts.js";
import { orderChip } from "./orders.js";

/**
 * @param {PlanPage} page
 * @param {number} job
 */
function stepsTable(page, job) {
  const { plan, shop, clock } = page;
  const { id: order, operations } = shop.jobs[job];
  const states = Object.entries({ finished: shop.finished, running: shop.running, pinned: shop.pinned });
  const columns = ["Operation", "Machine", "When", shop.resources.length ? "With" : "Family", "State"];
  return growingTable(columns, operations, (operation) => [
    link(shop.operations.id[operation], page.address("schedule", { order, operation: shop.operations.id[operation] })),
    shop.machines[plan.machine[operation]].id,
    clock.formatSpan(plan.start[operation], plan.end[operation]),
    shop.resources.length ? formatList(plan.resourcesOf(operation)) : shop.familyOf(operation),
    states.find(([, members]) => members.has(operation))?.[0] ?? quiet("planned"),
  ]);
}

/**
 * @param {PlanPage} page
 * @param {JobExplanation} explanation
 */
function chainTable({ clock }, { chain = [], earliestCompletion = 0 }) {
  if (!chain.length) return paragraph(quiet("Its work is done."));
  const longest = chain.reduce((most, { start = 0, end = 0 }) => Math.max(most, end - start), 1);
  /** @type {import("../report/table.js").Column[]} */
  const columns = [["From", "nowrap"], ["For", "number"], "Share", "What takes the time"];
  const links = growingTable(columns, chain, ({ start = 0, end = 0, cause, description }) => {
    const part = element("span", { class: cause === "HOLD_CAUSE_WORK" ? "work" : "wait" });
    const bar = element("span", { class: "bar" }, styled(part, { width: `${(100 * (end - start)) / longest}%` }));
    return [clock.formatTime(start), clock.formatDuration(end - start), bar, capitalized(description)];
  });
  return stack(quiet(`In an empty shop it would be done ${clock.formatTime(earliestCompletion)}.`), links);
}

/** @param {PlanPage} page */
export function orderView(page) {
  const { plan, shop, clock, query } = page;
  const job = shop.jobIndex.get(query.order ?? "");
  if (job === undefined) {
    const toAll = link("See all orders", page.address("orders"), { class: "button primary" });
    return emptyState("This plan has no such order", "It may be finished or cancelled, or belong to a draft.", toAll);
  }
  const { id: order, due, deadline, weight } = shop.jobs[job];
  const actions = [
    link("Show its path", page.address("schedule", { order }), { class: "button at-end" }),
    page.isEditable && button("Report progress", () => openNewsDialog(page, "Progress", { order })),
    page.isEditable && button("Change or cancel", () => openNewsDialog(page, "Changed order", { order })),
  ];
  const figures = element(
    "div",
    { class: "figures" },
    due !== null && keyFigure("due", clock.formatTime(due), "what the customer wants"),
    deadline !== null && keyFigure("deadline", clock.formatTime(deadline), "no plan may miss it"),
    keyFigure("done", clock.formatTime(plan.completions[job]), "when its last step ends"),
    keyFigure("importance", formatNumber(weight), "how many times an hour late counts"),
  );
  const chain = explainJob(plan.name, order, page.signal).then((explanation) => chainTable(page, explanation));
  return stack(
    controls(element("h2", { class: "subject" }, order), orderChip(plan, job), ...actions),
    figures,
    card("Steps", stepsTable(page, job)),
    card("Where its time goes", awaited("Working that out…", chain)),
  );
}
