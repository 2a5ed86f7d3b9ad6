// Operations, lateness and its causes in a planner's words.

/** @import { LateReason, TimeByCause } from "./chart_message.js" */
/** @import { Plan } from "./plan.js" */
import { formatList } from "./format.js";

const MOST_CAUSES = 3;
/**
 * For each cause of a hold, its words, given what is mostly waited for.
 * @type {Record<string, ((id: string) => string) | undefined>}
 */
const CAUSE_WORDS = {
  HOLD_CAUSE_RELEASE: () => "waiting for an order's release",
  HOLD_CAUSE_WORK: () => "on its own work",
  HOLD_CAUSE_PREDECESSOR: () => "waiting for parts that it needs",
  HOLD_CAUSE_LAG: () => "in lags between steps",
  HOLD_CAUSE_QUEUE: (id) => `queueing, mostly at ${id}`,
  HOLD_CAUSE_SETUP: (id) => `in setups, mostly on ${id}`,
  HOLD_CAUSE_CLOSED: (id) => `at closed machines, mostly ${id}`,
  HOLD_CAUSE_PIN: () => "waiting for a pinned start",
  HOLD_CAUSE_IDLE: () => "idling",
  HOLD_CAUSE_RESOURCE: (id) => `waiting for busy people or tools, mostly ${id}`,
  HOLD_CAUSE_SHIFT: (id) => `waiting for absent people or tools, mostly ${id}`,
  HOLD_CAUSE_WORK_CENTRE: (id) => `waiting for a place, mostly in ${id}`,
  HOLD_CAUSE_MATERIAL: (id) => `waiting for material, mostly ${id}`,
  HOLD_CAUSE_MAX_WAIT: () => "holding back for a maximum wait",
  HOLD_CAUSE_TRANSFER: () => "keeping pace with the step before",
};

/** @param {TimeByCause} time */
export const causeWords = ({ cause, mostly }) => CAUSE_WORDS[cause]?.(mostly) ?? "waiting";

/**
 * Such as "2 h late" or "on time".
 * @param {Plan} plan
 * @param {number} job
 */
export function latenessWords(plan, job) {
  const lateness = plan.latenessOf(job);
  if (lateness === null) return "no due date";
  return lateness > 0 ? `${plan.shop.clock.formatDuration(lateness)} late` : "on time";
}

/**
 * Why a job is late: where its time goes, and what else there is to say.
 * @param {Plan} plan
 * @param {number} job
 * @param {LateReason} reason
 */
export function lateReasonWords({ shop }, job, { causes = [], behind = [], earliestCompletion = 0 }) {
  const { clock } = shop;
  const largest = causes.slice(0, MOST_CAUSES).map((each) => {
    return `${clock.formatDuration(each.duration)} ${causeWords(each)}`;
  });
  const isHopeless = earliestCompletion > (shop.jobs[job].due ?? Infinity);
  const alone = isHopeless ? "Late even in an empty shop" : "In an empty shop it would be on time";
  const rivals = behind.length ? `It waits behind ${formatList(behind)}. ` : "";
  return {
    causes: largest.length ? `${largest.join("; ")}.` : "Its work is done.",
    remark: `${rivals}${alone}, ending ${clock.formatTime(earliestCompletion)}.`,
  };
}

/**
 * The lines of an operation's tooltip.
 * @param {Plan} plan
 * @param {number} operation
 * @param {Plan | null} rival  a plan that has it elsewhere
 */
export function describeOperation(plan, operation, rival = null) {
  const { shop } = plan;
  const { clock } = shop;
  const facts = [shop.machines[plan.machine[operation]].id];
  if (shop.familyOf(operation)) facts.push(`family ${shop.familyOf(operation)}`);
  if (shop.running.has(operation)) facts.push("running");
  if (shop.finished.has(operation)) facts.push("finished");
  if (shop.pinned.has(operation)) facts.push("pinned");
  const when = clock.formatSpan(plan.start[operation], plan.end[operation]);
  const lines = [shop.nameOf(operation), facts.join(", "), when];
  const resources = plan.resourcesOf(operation);
  if (resources.length) lines.push(`With ${formatList(resources)}`);
  const setup = plan.setups.get(operation);
  if (setup) {
    const setters = plan.resourcesOf(operation, true);
    lines.push(`Setup from ${clock.formatTime(setup[0][0])}${setters.length ? `, with ${formatList(setters)}` : ""}`);
  }
  const { due } = shop.jobOf(operation);
  const job = shop.operations.job[operation];
  if (due !== null) lines.push(`Order due ${clock.formatTime(due)}: ${latenessWords(plan, job)}`);
  if (rival) {
    const place = plan.placeIn(rival, operation);
    lines.push(`${rival.title}: ${place ? `${place.machine}, ${clock.formatTime(place.start)}` : "not there"}`);
  }
  return lines;
}
