// The news behind each draft that this tab has made. If someone else publishes first, it need not be typed again.

/** @import { Draft, Fields, Version } from "../api/messages.js" */
import { idOf } from "../api/schedules.js";
import { baseOf } from "./plant.js";

// A later word on the same operation replaces an earlier one.
const BY_OPERATION = ["pinChanges", "reports"];

/** @param {string} id */
const storedAs = (id) => `shopfront-news-${id}`;

/**
 * @param {string} id  a draft's
 * @returns {Fields | null}
 */
const newsOf = (id) => JSON.parse(sessionStorage.getItem(storedAs(id)) ?? "null");

/**
 * @param {Fields} earlier
 * @param {Fields} later
 */
export function mergedNews(earlier, later) {
  const merged = { ...earlier, ...later };
  if ("now" in later) delete merged.nowTime;
  if ("nowTime" in later) delete merged.now;
  for (const [name, list] of Object.entries(later)) {
    const before = earlier[name];
    if (!Array.isArray(list) || !Array.isArray(before)) continue;
    const isReplaced = (/** @type {Fields} */ old) => {
      return (
        BY_OPERATION.includes(name) && list.some((each) => each.job === old.job && each.operation === old.operation)
      );
    };
    merged[name] = [...before.filter((old) => !isReplaced(old)), ...list];
  }
  return merged;
}

/**
 * Only a draft that is the published plan plus news can be made again from that news.
 * @param {Draft} draft
 * @param {Fields} request
 */
export function rememberNews(draft, request) {
  const base = baseOf(draft);
  const before = base ? newsOf(base.draft) : {};
  if (!before || !draft.baseVersion || request.promisedOrder) return;
  const news = mergedNews(before, /** @type {Fields} */ (request.news ?? {}));
  sessionStorage.setItem(storedAs(idOf(draft.name)), JSON.stringify(news));
}

/**
 * A draft's news as it can be told to a newer version, whose present may be later. Null if none is known.
 * @param {Draft} draft
 * @param {Version} version
 */
export function newsToRepeat(draft, version) {
  const news = newsOf(idOf(draft.name));
  if (!news || !Object.keys(news).length) return null;
  const { now, nowTime, ...rest } = news;
  const isPast = nowTime
    ? Date.parse(String(nowTime)) < Date.parse(version.nowTime ?? "")
    : Number(now) < (version.now ?? 0);
  return isPast ? rest : news;
}
