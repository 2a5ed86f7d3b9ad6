// Short messages over the page, and buttons whose failures become such messages.

/** @import { Attributes, Child } from "../report/dom.js" */
import { button, byId } from "../report/dom.js";
import { notice, problem } from "./parts.js";

const SHOWN_MS = 5000;

/** @param {string} text */
export function toast(text) {
  const node = notice("done", text);
  // A problem that is still shown matters more.
  if (byId("toasts").querySelector(".problem")) return;
  byId("toasts").replaceChildren(node);
  setTimeout(() => node.remove(), SHOWN_MS);
}

/**
 * It stays until it is dismissed, or the planner goes elsewhere.
 * @param {unknown} error
 */
export function toastProblem(error) {
  const node = problem(error);
  node.append(button("Dismiss", () => node.remove(), { class: "link" }));
  addEventListener("hashchange", () => node.remove(), { once: true });
  byId("toasts").replaceChildren(node);
}

/**
 * Do some work for a button, which shows that and ignores clicks meanwhile. Unlike a disabled one, it keeps the focus.
 * @param {HTMLElement} control
 * @param {() => unknown} work
 * @param {(error: unknown) => void} onError
 */
export async function whileBusy(control, work, onError = toastProblem) {
  if (control.ariaDisabled === "true") return;
  control.ariaDisabled = "true";
  try {
    await work();
  } catch (error) {
    onError(error);
  } finally {
    control.ariaDisabled = null;
  }
}

/**
 * A button that calls the server.
 * @param {Child} text
 * @param {() => unknown} work
 * @param {Attributes} attributes
 */
export function action(text, work, attributes = {}) {
  /** @type {HTMLButtonElement} */
  const node = button(text, () => whileBusy(node, work), attributes);
  return node;
}
