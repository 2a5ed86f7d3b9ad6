// Pins an operation where the planner wants it, and replans the rest around it.

/** @import { StoredPlan } from "../api/plans.js" */
/** @import { PlanPage } from "./page.js" */
import { ApiError, HTTP } from "../api/http.js";
import { endedRun, remove } from "../api/schedules.js";
import { formatList } from "../report/format.js";
import { amountAt } from "../report/levels.js";
import { currentRoute } from "../shell/route.js";
import { openDraft, startDraft } from "./drafting.js";

// A move is answered while the planner watches, so its search is short. "Search on" can improve on it.
const SEARCH_SECONDS = { least: 0.7, most: 10, perOperation: 0.001 };
const SPARE_SECONDS = 10;

/**
 * Why an operation cannot start there and then, as far as the chart shows that. Otherwise "".
 * @param {StoredPlan} plan
 * @param {number} operation
 * @param {number} machine
 * @param {number} start
 */
export function refusalOfMove(plan, operation, machine, start) {
  const { shop, present } = plan;
  const { id, supply } = shop.machines[machine];
  const able = shop.machinesFor(operation);
  if (shop.hasBegun(operation)) return "Work that has begun stays where it is.";
  if (plan.start[operation] < present) return "By the plan it has begun. If it has not, report that as progress first.";
  if (!able.includes(machine)) {
    return `${id} cannot do it: only ${formatList(able.map((each) => shop.machines[each].id))} can.`;
  }
  if (start < present) return `Nothing can start before the present, ${shop.clock.formatTime(present)}.`;
  const takesTime = plan.end[operation] > plan.start[operation];
  if (takesTime && start < shop.end && !amountAt(supply, start)) {
    const opening = supply.find((level) => level.start > start);
    const again = opening ? ` It opens at ${shop.clock.formatTime(opening.start)}.` : "";
    return `${id} is closed at ${shop.clock.formatTime(start)}.${again}`;
  }
  return "";
}

/**
 * Set or remove a pin, and show the draft once it has a plan. Throws, with the rules that it breaks, if it has none.
 * @param {PlanPage} page
 * @param {number} operation
 * @param {{machine: string, start?: number} | undefined} pin
 */
export async function repin(page, operation, pin) {
  const { plan, shop, plant } = page;
  const names = { job: shop.jobOf(operation).id, operation: shop.operations.id[operation] };
  const { least, most, perOperation } = SEARCH_SECONDS;
  const seconds = Math.min(most, Math.max(least, plan.start.length * perOperation));
  const when = pin?.start === undefined ? "" : `, ${shop.clock.formatTime(pin.start)}`;
  const origin = currentRoute();
  const draft = await startDraft(plant, {
    ...page.basis,
    displayName: `${shop.nameOf(operation)} ${pin ? `pinned to ${pin.machine}${when}` : "unpinned"}`,
    news: { now: plan.present, pinChanges: [{ ...names, pin }] },
    options: { timeLimit: `${seconds.toFixed(1)}s` },
    urgent: true,
  });
  // If it takes longer, the draft's own page says what it waits for.
  const patience = AbortSignal.timeout(1000 * (seconds + SPARE_SECONDS));
  const run = await endedRun(draft.run.name, patience).catch((error) =>
    patience.aborted ? null : Promise.reject(error),
  );
  if (run && !run.result?.plans) {
    await remove(draft.name);
    const rules = run.result?.violations ?? [{ description: run.failure ?? "no plan was found around it." }];
    throw new ApiError(HTTP.badRequest, { details: [{ fieldViolations: rules }] });
  }
  // A planner who has gone elsewhere meanwhile finds it among the drafts.
  const { plant: id, view, query } = currentRoute();
  if (id !== plant.id || view !== origin.view || query.draft !== origin.query.draft) return;
  openDraft(draft, "schedule", { rows: query.rows, order: names.job, operation: names.operation });
}
