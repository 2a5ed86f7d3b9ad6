// Each material's stock over time.

/** @import { Plan } from "./plan.js" */
import { svgElement } from "./dom.js";
import { formatNumber } from "./format.js";
import { growingTable } from "./table.js";

const SPARKLINE = { width: 600, height: 30 };

/**
 * @param {Plan} plan
 * @param {number} material
 */
function stockLine(plan, material) {
  const { time, stock } = plan.stocks[material];
  const { width, height } = SPARKLINE;
  const { now } = plan.shop;
  const peak = stock.reduce((most, each) => Math.max(most, each), 0) || 1;
  const steps = time.map((at, step) => {
    const x = width * Math.min(1, (at - now) / Math.max(1, plan.last - now));
    return `H${x.toFixed(1)}V${(height - 1 - ((height - 2) * stock[step]) / peak).toFixed(1)}`;
  });
  const attributes = { class: "sparkline", viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: "none" };
  const area = svgElement("path", { d: `M0 ${height}${steps.join("")}H${width}V${height}` });
  return svgElement("svg", { ...attributes, role: "img", "aria-label": `Between 0 and ${formatNumber(peak)}` }, area);
}

/**
 * A row for each material. Those that run out come first, the soonest at the top.
 * @param {Plan} plan
 */
export function stockTable(plan) {
  const { clock, materials } = plan.shop;
  const rows = plan.stocks.map(({ time, stock }, material) => {
    const lowest = stock.reduce((least, each, step) => (each < stock[least] ? step : least), 0);
    return { material, opening: stock[0], lowest: stock[lowest], when: time[lowest], closing: stock[stock.length - 1] };
  });
  rows.sort((one, other) => Math.sign(one.lowest) - Math.sign(other.lowest) || one.when - other.when);
  return growingTable(
    [
      ["Material", "id"],
      ["Now", "number"],
      ["Lowest", "number"],
      ["First at", "nowrap"],
      ["In the end", "number"],
      ["Stock until the end of the plan", "wide"],
    ],
    rows,
    ({ material, opening, lowest, when, closing }) => [
      materials[material],
      formatNumber(opening),
      formatNumber(lowest),
      clock.formatTime(when),
      formatNumber(closing),
      stockLine(plan, material),
    ],
    25,
  );
}
