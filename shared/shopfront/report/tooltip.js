// The page's one tooltip.

import { element } from "./dom.js";

// In pixels from the pointer, and from the window's right edge.
const TOOLTIP_GAPS = { right: 14, below: 18, above: 10, edge: 20 };

const tooltip = element("div", { id: "tooltip", role: "status" });

/**
 * Show lines beside a point of the window: below it if they fit, and else above.
 * @param {string[]} lines
 * @param {number} x
 * @param {number} y
 */
export function showTooltip(lines, x, y) {
  if (!tooltip.isConnected) document.body.append(tooltip);
  tooltip.hidden = false;
  tooltip.replaceChildren(...lines.map((line) => element("div", {}, line)));
  const { right, below, above, edge } = TOOLTIP_GAPS;
  tooltip.style.left = `${Math.max(0, Math.min(x + right, innerWidth - tooltip.offsetWidth - edge))}px`;
  const fitsBelow = y + below + tooltip.offsetHeight < innerHeight;
  tooltip.style.top = `${fitsBelow ? y + below : y - tooltip.offsetHeight - above}px`;
}

export function hideTooltip() {
  tooltip.hidden = true;
}
