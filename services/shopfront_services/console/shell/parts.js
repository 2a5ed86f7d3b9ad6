// The pieces that views are made of: cards, notices, and what stands in for a view that has nothing to show.

/** @import { Attributes, Child } from "../report/dom.js" */
/** @import { IconName } from "./icons.js" */
import { ApiError } from "../api/http.js";
import { element } from "../report/dom.js";
import { capitalized, formatNumber } from "../report/format.js";
import { icon } from "./icons.js";

/** @typedef {"remark" | "warning" | "problem" | "done"} Tone */

const MOST_LISTED_LINES = 8;

/** @type {(text: Child, href: string, attributes?: Attributes) => HTMLAnchorElement} */
export const link = (text, href, attributes = {}) => element("a", { href, ...attributes }, text);

/** @param {Child[]} children */
export const quiet = (...children) => element("span", { class: "quiet" }, ...children);

/** @param {Child[]} children */
export const paragraph = (...children) => element("p", {}, ...children);

/** @param {Child[]} children */
export const stack = (...children) => element("div", { class: "stack" }, ...children);

/** @param {Child[]} children */
export const controls = (...children) => element("div", { class: "controls" }, ...children);

/**
 * @param {string | {title: string, remark?: string, aside?: Child}} head
 * @param {Child[]} children
 */
export function card(head, ...children) {
  const { title, remark, aside } = typeof head === "string" ? { title: head, remark: "", aside: null } : head;
  const heading = element("h2", {}, title, !!remark && element("small", {}, ` ${remark}`));
  return element("section", { class: "card" }, element("div", { class: "card-head" }, heading, aside), ...children);
}

/**
 * @param {Tone} tone
 * @param {Child[]} children
 */
export function notice(tone, ...children) {
  const attributes = { class: `notice ${tone}`, role: tone === "problem" && "alert" };
  return element("div", attributes, icon(tone === "problem" ? "warning" : tone), element("div", {}, ...children));
}

/**
 * One sentence, or a list of the first few.
 * @param {string[]} lines
 * @param {number} most
 */
export function sentences(lines, most = MOST_LISTED_LINES) {
  if (lines.length === 1) return paragraph(capitalized(lines[0]));
  const shown = lines.slice(0, most).map(capitalized);
  if (lines.length > shown.length) shown.push(`And ${formatNumber(lines.length - shown.length)} more.`);
  return element("ul", {}, ...shown.map((line) => element("li", {}, line)));
}

/** @param {unknown} error */
export function causesOf(error) {
  if (error instanceof ApiError && error.faults.length) return error.faults;
  return [error instanceof Error ? error.message : String(error)];
}

/** @param {unknown} error */
export const problem = (error) => notice("problem", sentences(causesOf(error)));

/**
 * A state such as "published" or "late", told by its words and its icon as well as its colour.
 * @param {"good" | "bad" | "pending" | "plain"} tone
 * @param {string} text
 * @param {IconName} [iconName]
 */
export const chip = (tone, text, iconName) => {
  return element("span", { class: `chip ${tone}` }, iconName && icon(iconName), text);
};

/** @param {string} text */
export const waiting = (text) => element("p", { class: "waiting" }, element("i", { class: "spinner" }), text);

/**
 * Says why there is nothing to show, and what to do.
 * @param {string} title
 * @param {Child} advice
 * @param {Child[]} actions
 */
export function emptyState(title, advice, ...actions) {
  const parts = [element("h2", {}, title), element("div", { class: "quiet" }, advice), controls(...actions)];
  return element("section", { class: "card empty" }, ...parts);
}

/**
 * A place that says what it waits for, and then holds that or what went wrong.
 * @param {string} text
 * @param {Promise<Node>} content
 */
export function awaited(text, content) {
  const place = element("div", {}, waiting(text));
  content.catch(problem).then((node) => place.replaceChildren(node));
  return place;
}
