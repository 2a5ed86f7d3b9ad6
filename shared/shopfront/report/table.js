// Tables, and long ones that show more on request.

/** @import { Child } from "./dom.js" */
import { button, element, fill } from "./dom.js";
import { formatNumber } from "./format.js";

/**
 * A column's title, alone or with the class of its cells, such as "number" or "nowrap".
 * @typedef {Child | [title: Child, style: string]} Column
 */

/** @param {Column} column */
const partsOf = (column) => (Array.isArray(column) ? column : /** @type {const} */ ([column, undefined]));

/**
 * @param {Column[]} columns
 * @param {Child[]} cells
 */
function tableRow(columns, cells) {
  return element("tr", {}, ...cells.map((cell, index) => element("td", { class: partsOf(columns[index])[1] }, cell)));
}

/**
 * @param {Column[]} columns
 * @param {Child[][]} rows
 */
export function table(columns, rows) {
  const titles = columns.map(partsOf).map(([title, style]) => element("th", { scope: "col", class: style }, title));
  const body = element("tbody", {}, ...rows.map((cells) => tableRow(columns, cells)));
  return element("table", {}, element("thead", {}, element("tr", {}, ...titles)), body);
}

/**
 * A table of the first items, with a button for more. Thousands of rows at once would make a page slow.
 * @template T
 * @param {Column[]} columns
 * @param {T[]} items
 * @param {(item: T, index: number) => Child[]} cellsOf
 * @param {number} firstCount
 */
export function growingTable(columns, items, cellsOf, firstCount = 50) {
  const grid = table(columns, []);
  const [body] = grid.tBodies;
  const count = element("span", { class: "quiet" });
  const more = element(
    "p",
    { class: "more" },
    count,
    button("Show more", () => grow(Math.max(50, body.rows.length))),
  );
  /** @param {number} added */
  function grow(added) {
    const from = body.rows.length;
    body.append(...items.slice(from, from + added).map((item, at) => tableRow(columns, cellsOf(item, from + at))));
    fill(count, `${formatNumber(body.rows.length)} of ${formatNumber(items.length)}`);
    more.hidden = body.rows.length === items.length;
  }
  grow(firstCount);
  return element("div", {}, element("div", { class: "table-frame", tabindex: 0 }, grid), more);
}
