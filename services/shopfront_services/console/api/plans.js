// Stored plans, ready to be drawn. They never change, so the last few are kept.

/** @import { Chart } from "../report/chart_message.js" */
/** @import { JobExplanation } from "./messages.js" */
import { Plan } from "../report/plan.js";
import { Shop } from "../report/shop.js";
import { call } from "./http.js";

const MOST_KEPT_PLANS = 8;

export class StoredPlan extends Plan {
  /** Whether the plant is working to it. */
  isInForce = false;

  /**
   * @param {string} name
   * @param {Chart} chart
   * @param {string} title
   */
  constructor(name, chart, title) {
    super(new Shop(chart.shop), chart.plan, title);
    this.name = name;
  }

  /** The time of day while the plant is working to this plan, and else the present for which it was made. */
  get present() {
    const { clock, now } = this.shop;
    const time = Math.ceil(clock.timeAt(Date.now()));
    return this.isInForce && clock.hasDates && now < time && time < this.last ? time : now;
  }
}

/** @type {Map<string, Promise<StoredPlan>>} the one that was used last is last */
const kept = new Map();
/** @type {WeakMap<StoredPlan, Promise<StoredPlan>>} by outline */
const wholes = new WeakMap();

/** @type {(name: string, title: string, mayOutline: boolean) => Promise<StoredPlan>} */
async function fetchPlan(name, title, mayOutline) {
  const body = { subject: { planName: name }, mayOutline };
  return new StoredPlan(name, await call("POST", "plans:chart", { body }), title);
}

/**
 * A plan, or of a large one only its outline until `completed` has fetched the rest.
 * @param {string} name
 * @param {string} title
 */
export function loadPlan(name, title) {
  const plan = kept.get(name) ?? fetchPlan(name, title, true);
  plan.catch(() => kept.delete(name));
  kept.delete(name);
  kept.set(name, plan);
  for (const oldest of [...kept.keys()].slice(0, -MOST_KEPT_PLANS)) kept.delete(oldest);
  return plan;
}

/**
 * The whole of a plan, which `loadPlan` gives from then on.
 * @param {StoredPlan} outline
 */
export async function completed(outline) {
  const whole = wholes.get(outline) ?? fetchPlan(outline.name, outline.title, false);
  wholes.set(outline, whole);
  whole.catch(() => wholes.delete(outline));
  await whole;
  kept.set(outline.name, whole);
}

/** @type {(planName: string, job: string, signal: AbortSignal) => Promise<JobExplanation>} */
export async function explainJob(planName, job, signal) {
  return (await call("POST", "plans:explain", { body: { subject: { planName }, jobs: [job] }, signal })).jobs[0];
}
