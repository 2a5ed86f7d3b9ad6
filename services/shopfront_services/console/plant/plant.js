// One plant's schedule and drafts, kept up to date from the server.

/** @import { Draft, Fields, Schedule } from "../api/messages.js" */
import { getSchedule, idOf, listDrafts, updateSchedule } from "../api/schedules.js";
import { watched } from "../api/watch.js";

/**
 * The draft and the plan that a draft builds on, as the address names them. A draft has its run's id.
 * @param {Draft} draft
 */
export function baseOf({ basePlan }) {
  const [, draft, , plan] = basePlan?.split("/") ?? [];
  return draft ? { draft, plan } : null;
}

/** It sends "published" when another version comes into force, "change" after any change, and "gone". */
export class Plant extends EventTarget {
  /** @type {string[]} the addresses of what was undone, the last one last */
  undone = [];
  /** The time zone of its plans, once one with dates has been shown. */
  zone = "";
  closing = new AbortController();

  /**
   * @param {Schedule} schedule
   * @param {Draft[]} drafts  the newest first
   */
  constructor(schedule, drafts) {
    super();
    this.schedule = schedule;
    this.drafts = drafts;
    this.name = schedule.name;
    this.id = idOf(schedule.name);
  }

  /** @param {string} id */
  static async open(id) {
    const name = `schedules/${encodeURIComponent(id)}`;
    const plant = new Plant(...(await Promise.all([getSchedule(name), listDrafts(name)])));
    plant.follow();
    return plant;
  }

  get title() {
    return this.schedule.displayName || "Unnamed plant";
  }

  /** The drafts that are not published, and that no other builds on. To a planner, the rest are steps to undo. */
  get lastDrafts() {
    const bases = new Set(this.drafts.map((draft) => baseOf(draft)?.draft));
    return this.drafts.filter(({ name, publishedVersion }) => !publishedVersion && !bases.has(idOf(name)));
  }

  /** Those of them that began from the version in force. */
  get openDrafts() {
    return this.lastDrafts.filter(({ baseVersion }) => baseVersion === this.schedule.published?.number);
  }

  async follow() {
    try {
      for await (const schedule of watched(this.name, this.closing.signal)) {
        // Drafts that cannot be listed now are listed with the next event, which a new connection brings.
        this.drafts = await listDrafts(this.name).catch(() => this.drafts);
        this.accept(schedule);
        this.dispatchEvent(new Event("change"));
      }
    } catch {
      if (!this.closing.signal.aborted) this.dispatchEvent(new Event("gone"));
    }
  }

  /**
   * Take the schedule from an event or from the answer to a call, whichever comes first.
   * @param {Schedule} schedule
   */
  accept(schedule) {
    if (Number(schedule.revision) <= Number(this.schedule.revision)) return;
    const isNewVersion = schedule.published?.number !== this.schedule.published?.number;
    this.schedule = schedule;
    if (isNewVersion) this.dispatchEvent(new Event("published"));
  }

  async refresh() {
    const [schedule, drafts] = await Promise.all([getSchedule(this.name), listDrafts(this.name)]);
    this.drafts = drafts;
    this.accept(schedule);
  }

  /** @param {Fields} settings */
  async update(settings) {
    this.accept(await updateSchedule(this.name, settings));
  }
}
