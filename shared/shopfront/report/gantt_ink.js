// The colours and patterns of Gantt charts, and text that fits.

import { element } from "./dom.js";

/** @typedef {CanvasRenderingContext2D} Pen */

// After Okabe and Ito, lightened for dark labels. Lateness, setups and pins differ by shape too.
export const BAR_COLOURS = ["#8cc8ee", "#f3c76f", "#7fd0b8", "#e9e27c", "#e2b1cd", "#a9b9e6", "#d3c3aa", "#c5dde9"];
export const INK = {
  text: "#17212b",
  quietText: "#55626f",
  grid: "#edf0f3",
  dayLine: "#d5dbe1",
  axis: "#f6f8fa",
  closed: "#e9ecf0",
  finished: "#cfd5db",
  late: "#b3300c",
  accent: "#0b5fae",
  profile: "#8cc8ee",
  veil: "rgb(255 255 255 / 72%)",
};
export const FONT_FAMILY = "Inter, system-ui, sans-serif";

const ELLIPSIS_WIDTH = 10;
// More characters never fit the gutter.
const LONGEST_NAME = 40;

/** @param {HTMLCanvasElement} canvas */
export const penOf = (canvas) => /** @type {Pen} */ (canvas.getContext("2d"));

/**
 * The diagonal stripes of a setup.
 * @param {Pen} pen
 */
export function setupPattern(pen) {
  const size = 4;
  const tile = element("canvas", { width: size, height: size });
  const tilePen = penOf(tile);
  tilePen.fillStyle = "#eef1f4";
  tilePen.fillRect(0, 0, size, size);
  tilePen.fillStyle = "#5b6875";
  for (let x = 0; x < size; x++) tilePen.fillRect(x, size - 1 - x, 1.3, 1);
  return /** @type {CanvasPattern} */ (pen.createPattern(tile, "repeat"));
}

/**
 * As much of a text as fits a width, with an ellipsis if that is not all.
 * @param {Pen} pen
 * @param {string} text
 * @param {number} width
 */
export function shortened(pen, text, width) {
  let length = Math.min(text.length, LONGEST_NAME);
  const room = () => (length < text.length ? width - ELLIPSIS_WIDTH : width);
  while (length && pen.measureText(text.slice(0, length)).width > room()) length--;
  return length < text.length ? `${text.slice(0, length)}…` : text;
}
