// What a draft would change, or what a version has changed.

/** @import { JobShift, PlanDifference } from "../api/messages.js" */
/** @import { PlanName, PlanPage } from "../plant/page.js" */
/** @import { Child } from "../report/dom.js" */
/** @import { Column } from "../report/table.js" */
import { HTTP, hasStatus } from "../api/http.js";
import { comparePlans } from "../api/schedules.js";
import { inPlainWords } from "../importing/remarks.js";
import { relaxedRulesNotice } from "../plant/publishing.js";
import { element } from "../report/dom.js";
import { differenceWords, keyFigure } from "../report/figures.js";
import { capitalized, formatCount, formatList, formatNumber } from "../report/format.js";
import { growingTable, table } from "../report/table.js";
import { card, chip, emptyState, link, notice, paragraph, quiet, sentences, stack } from "../shell/parts.js";
import { orderChip } from "./orders.js";

// The other criteria count only what is still to do, or from the origin, which makes two presents hard to compare.
const COMPARED_CRITERIA = ["tardy_jobs", "total_tardiness", "max_tardiness", "weighted_tardiness", "setup_time"];
const FIRST_ROWS = 12;

/**
 * Orders that end at another time than in another plan.
 * @param {PlanPage} page
 * @param {JobShift[]} shifts
 */
export function shiftsTable(page, shifts) {
  const { shop, clock } = page;
  /** @param {JobShift} shift */
  const cellsOf = ({ job, completion = 0, ...shift }) => {
    const [delay, tardiness, before] = [shift.delay, shift.tardiness, shift.baseTardiness].map((each) =>
      Number(each ?? 0),
    );
    const status = tardiness
      ? chip("bad", `${clock.formatDuration(tardiness)} late`, "warning")
      : chip("good", "on time", "done");
    const hasDueDate = shop.jobs[shop.jobIndex.get(job) ?? -1]?.due !== null;
    return [
      page.orderLink(job),
      clock.formatTime(completion),
      `${clock.formatDuration(Math.abs(delay))} ${delay > 0 ? "later" : "earlier"}`,
      hasDueDate ? status : chip("plain", "no due date"),
      hasDueDate && quiet(before ? `${clock.formatDuration(before)} late` : "on time"),
    ];
  };
  /** @type {Column[]} */
  const columns = [["Order", "id"], ["Done", "nowrap"], ["Change", "number"], "Becomes", ["Was", "nowrap"]];
  return growingTable(columns, shifts, cellsOf, FIRST_ROWS);
}

/** @param {PlanDifference} difference */
function changeFigures({ changes = {}, shiftedJobCount = 0, shiftedOperationCount = 0 }) {
  const { newlyLateJobCount: late = 0, newlyOnTimeJobCount: onTime = 0, movedOperationCount = 0 } = changes;
  const firstLate = formatList((changes.newlyLateJobs ?? []).slice(0, 3).map(({ job }) => job));
  const lateRemark = late > 3 ? `above all ${firstLate}` : firstLate || "that were on time";
  return element(
    "div",
    { class: "figures" },
    keyFigure("orders that become late", formatNumber(late), lateRemark, late ? "bad" : "good"),
    keyFigure("orders back on time", formatNumber(onTime), "that were late", onTime ? "good" : ""),
    keyFigure("orders that move", formatNumber(shiftedJobCount), "to end earlier or later"),
    keyFigure(
      "operations that move",
      formatNumber(shiftedOperationCount),
      `${formatNumber(movedOperationCount)} on another machine`,
    ),
  );
}

/**
 * @param {PlanPage} page
 * @param {PlanName} earlier
 * @param {PlanDifference} difference
 */
function criteriaTable({ plan, shop, clock }, earlier, { values, baseValues }) {
  const rows = shop.criteriaNamed(COMPARED_CRITERIA).map((criterion) => {
    const [before, after] = [baseValues[criterion.name] ?? 0, values[criterion.name] ?? 0];
    /** @param {number} value */
    const format = (value) => clock.formatValue(criterion, value);
    return [capitalized(criterion.words), format(before), format(after), differenceWords(before, after, format)];
  });
  return table(["Measure", [earlier.title, "number"], [plan.title, "number"], ["Change", "number"]], rows);
}

/**
 * @param {PlanPage} page
 * @param {PlanDifference} difference
 */
function movesCard(page, { changes: { movedOperations = [], reassignedOperations = [] } = {} }) {
  const moves = [
    ...movedOperations.map((each) => ({ ...each, from: each.fromMachine, to: each.toMachine })),
    ...reassignedOperations.map((each) => {
      return { ...each, from: formatList(each.fromResources ?? []), to: formatList(each.toResources ?? []) };
    }),
  ];
  /** @type {(move: (typeof moves)[number]) => Child[]} */
  const cellsOf = ({ job, operation, from, to }) => {
    return [link(`${job}, ${operation}`, page.address("schedule", { order: job, operation })), from, to];
  };
  const list = moves.length
    ? growingTable(["Operation", "From", "To"], moves, cellsOf, FIRST_ROWS / 2)
    : paragraph(quiet("None."));
  return card(page.shop.resources.length ? "Other machines and people" : "Other machines", list);
}

/**
 * @param {PlanPage} page
 * @param {PlanDifference} difference
 */
function comingAndGoing(page, { addedJobs = [], addedJobCount = 0, removedJobs = [], removedJobCount = 0 }) {
  const { plan, shop, clock } = page;
  /** @param {string} id */
  const cellsOf = (id) => {
    const job = shop.jobIndex.get(id) ?? 0;
    return [page.orderLink(id), clock.formatTime(plan.completions[job]), orderChip(plan, job)];
  };
  return [
    addedJobCount > 0 &&
      card(
        formatCount(addedJobCount, "new order"),
        growingTable(["Order", "Done", "Status"], addedJobs, cellsOf, FIRST_ROWS),
      ),
    removedJobCount > 0 &&
      card(
        `${formatCount(removedJobCount, "order")} gone`,
        growingTable(["Order"], removedJobs, (id) => [id], FIRST_ROWS),
      ),
  ];
}

/** @param {PlanPage} page */
function assumptionsCard({ draft }) {
  const { replan, result } = draft?.run ?? {};
  const lines = new Set([...(replan?.notices ?? []), ...(result?.notices ?? []), ...(draft?.importNotices ?? [])]);
  return lines.size > 0 && card("What was understood and assumed", sentences([...lines].map(inPlainWords), Infinity));
}

/** @param {PlanPage} page */
export async function changesView(page) {
  const { plant, plan, draft, version, earlierPlan: earlier } = page;
  if (!earlier) {
    const advice = "Once a plan is published, this shows what each piece of news would change.";
    return stack(emptyState("This is the first plan", advice), assumptionsCard(page));
  }
  const difference = await comparePlans(plant.name, plan.name, earlier.name, page.signal).catch((error) => {
    if (!hasStatus(error, HTTP.notFound)) throw error;
  });
  if (!difference) return emptyState("There is nothing to compare it with", `${earlier.title} is no longer kept.`);
  /** @param {JobShift} shift */
  const harm = ({ tardiness = "0", baseTardiness = "0" }) => Math.max(0, Number(tardiness) - Number(baseTardiness));
  const shiftedJobs = (difference.shiftedJobs ?? []).toSorted((one, other) => harm(other) - harm(one));
  const cut = shiftedJobs.length < (difference.shiftedJobCount ?? 0) ? ", of those with the greatest delay" : "";
  const against = `against ${earlier.title.toLowerCase()}`;
  const promise = page.isEditable && draft ? " Nothing changes until you publish it." : "";
  return stack(
    relaxedRulesNotice(draft),
    notice(
      "remark",
      `${capitalized(draft?.summary ?? version?.summary ?? "this plan")}, ${against}.${promise} `,
      link("See it in the schedule", page.address("schedule")),
    ),
    changeFigures(difference),
    ...comingAndGoing(page, difference),
    shiftedJobs.length > 0 &&
      card(
        { title: "Orders that end at another time", remark: `those that suffer most come first${cut}` },
        shiftsTable(page, shiftedJobs),
      ),
    element(
      "div",
      { class: "pair" },
      card("In all", criteriaTable(page, earlier, difference)),
      movesCard(page, difference),
    ),
    assumptionsCard(page),
  );
}
