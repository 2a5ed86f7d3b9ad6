// Keeps the keyboard's place when a part of the page is drawn anew.

/** @param {Element} node */
const signatureOf = (node) => `${node.tagName} ${node.getAttribute("name") ?? node.ariaLabel ?? node.textContent}`;

/**
 * Change the page. If that removes the control that has the focus, the one that stands for it gets it.
 * @param {HTMLElement} within
 * @param {() => void} change
 */
export function keepingFocus(within, change) {
  const focused = document.activeElement;
  change();
  if (!focused || focused === document.activeElement) return;
  const signature = signatureOf(focused);
  const twin = [...within.querySelectorAll("a, button, input, select, [tabindex]")].find((node) => {
    return signatureOf(node) === signature && !node.matches(":disabled");
  });
  if (twin instanceof HTMLElement || twin instanceof SVGElement) twin.focus({ preventScroll: true });
}
