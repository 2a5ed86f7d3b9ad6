// Line icons on a grid of 16. Each stands beside words, so none has a name of its own.

import { svgElement } from "../report/dom.js";

const PATHS = {
  overview: "M2 2h5v7H2zM9 2h5v4H9zM9 8h5v6H9zM2 11h5v3H2z",
  schedule: "M2 2.5h7v3H2zM6 6.5h8v3H6zM4 10.5h6v3H4z",
  orders: "M3 1.5h10v13H3zM5.5 5h5M5.5 8h5M5.5 11h3",
  load: "M2 14h12M4 14V8M8 14V3M12 14V6",
  changes: "M2 5h11l-3-3M14 11H3l3 3",
  alternatives: "M2 2v12h12M5 4v.1M7 8v.1M10 10v.1M13 11v.1M5 4l2 4 3 2 3 1",
  preference: "M2 4h12M2 8h12M2 12h12M5 2.5v3M11 6.5v3M7 10.5v3",
  dispatch: "M4 6V2h8v4M4 12H2V6h12v6h-2M4 9.5h8v5H4z",
  promise: "M2 3h12v11H2zM5 1.5v3M11 1.5v3M5.5 9l2 2 3-3.5",
  history: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M8 5v3l2.5 1.5",
  settings: "M8 1.5l5.6 3.25v6.5L8 14.5l-5.6-3.25v-6.5zM8 6a2 2 0 1 0 0 4 2 2 0 0 0 0-4",
  import: "M8 11V2L4.5 5.5M8 2l3.5 3.5M2 10v4h12v-4",
  done: "M3 8.5l3.5 3.5L13 4.5",
  draft: "M2 14l1-4 8-8 3 3-8 8zM9.5 3.5l3 3",
  warning: "M8 2l6.5 12h-13zM8 6.5V10M8 12v.1",
  remark: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M8 7.5V11M8 5v.1",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
  const attributes = { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" };
  return svgElement("svg", attributes, svgElement("path", { d: PATHS[name] }));
}
