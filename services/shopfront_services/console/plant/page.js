// What an address names of a plant: the published plan, an earlier version, or one plan of a draft.

/** @import { Draft, Version } from "../api/messages.js" */
/** @import { StoredPlan } from "../api/plans.js" */
/** @import { Query, Route } from "../shell/route.js" */
/** @import { Plant } from "./plant.js" */
import { loadPlan } from "../api/plans.js";
import { getDraft, getVersion } from "../api/schedules.js";
import { addressOf } from "../shell/route.js";
import { link } from "../shell/parts.js";
import { baseOf } from "./plant.js";

/** @typedef {{name: string, title: string}} PlanName */
/**
 * @typedef {object} PageParts
 * @property {Plant} plant
 * @property {Route} route
 * @property {AbortSignal} signal  aborted when the planner leaves the page
 * @property {Draft | null} draft
 * @property {Version | null} version  null for a draft, and if nothing is published
 */

export class Page {
  /** @param {PageParts} parts */
  constructor({ plant, route, signal, draft, version }) {
    this.plant = plant;
    this.route = route;
    this.query = route.query;
    this.signal = signal;
    this.draft = draft;
    this.version = version;
    /** A draft's plans, the recommended one first. */
    this.plans = draft?.run.result?.plans ?? [];
    this.planNumber = this.plans[Number(route.query.plan) - 1] ? Number(route.query.plan) : 1;
  }

  /** @returns {PlanName | null} */
  get planName() {
    if (this.version) return { name: this.version.plan, title: `Version ${this.version.number}` };
    return this.plans.length ? this.planNumbered(this.planNumber) : null;
  }

  /**
   * @param {number} number
   * @returns {PlanName}
   */
  planNumbered(number) {
    return { name: this.plans[number - 1].name, title: `Plan ${number}` };
  }

  /**
   * The plan that this one would replace or has replaced.
   * @returns {PlanName | null}
   */
  get earlierPlan() {
    const { draft, version, plant } = this;
    const number = version ? version.number - 1 : draft?.baseVersion;
    if (number) return { name: `${plant.name}/versions/${number}/plan`, title: `Version ${number}` };
    return draft?.basePlan ? { name: draft.basePlan, title: `Plan ${baseOf(draft)?.plan}` } : null;
  }

  get isInForce() {
    return this.version !== null && this.version.number === this.plant.schedule.published?.number;
  }

  /** Whether news and moves can build on this plan. */
  get isEditable() {
    return this.isInForce || this.draft?.state === "DRAFT_STATE_READY";
  }

  /** What a request for a draft says in order to build on this plan. */
  get basis() {
    return this.draft ? { basePlan: this.planName?.name } : {};
  }

  /**
   * The address of another view of the same plan.
   * @param {string} view
   * @param {Query} query
   */
  address(view, query = {}) {
    const { draft, plan, version } = this.query;
    return addressOf(this.plant.id, view, { draft, plan, version, ...query });
  }

  /** @param {string} id */
  orderLink(id) {
    return link(id, this.address("order", { order: id }));
  }
}

/** A page that has a plan to show. */
export class PlanPage extends Page {
  /**
   * @param {Page} page
   * @param {StoredPlan} plan
   */
  constructor(page, plan) {
    super(page);
    this.plan = plan;
    this.shop = plan.shop;
    this.clock = plan.shop.clock;
    this.instance = page.version?.instance ?? page.draft?.run.instance ?? "";
    plan.isInForce = page.isInForce;
  }
}

/**
 * @param {Plant} plant
 * @param {Route} route
 * @param {AbortSignal} signal
 * @param {("draft" | "version")[]} heeded  the parameters that may name another plan than the published one
 */
export async function findPage(plant, route, signal, heeded) {
  /** @param {"draft" | "version"} kind */
  const named = (kind) => {
    const id = heeded.includes(kind) && route.query[kind];
    return id && `${plant.name}/${kind}s/${encodeURIComponent(id)}`;
  };
  const [draftName, versionName] = [named("draft"), named("version")];
  if (draftName) return new Page({ plant, route, signal, draft: await getDraft(draftName), version: null });
  const version = versionName ? await getVersion(versionName) : (plant.schedule.published ?? null);
  return new Page({ plant, route, signal, draft: null, version });
}

/** @param {Page} page */
export async function withPlan(page) {
  const { planName } = page;
  return planName ? new PlanPage(page, await loadPlan(planName.name, planName.title)) : page;
}
