// Forms that call the server, on the page or in a modal dialog. What goes wrong is said in the form, which stays.

/** @import { Child } from "../report/dom.js" */
import { button, element, fill } from "../report/dom.js";
import { controls, problem } from "./parts.js";
import { whileBusy } from "./toasts.js";

/**
 * @typedef {object} FormParts
 * @property {Child[]} body
 * @property {string} submit  the button's words
 * @property {() => unknown} onSubmit
 * @property {boolean} [isDangerous]
 */

/**
 * @param {FormParts} parts
 * @param {Child[]} otherButtons
 */
export function serverForm({ body, submit, onSubmit, isDangerous }, ...otherButtons) {
  const trouble = element("div", { class: "trouble" });
  const main = element("button", { type: "submit", class: isDangerous ? "danger" : "primary" }, submit);
  /** @param {SubmitEvent} event */
  const send = (event) => {
    event.preventDefault();
    fill(trouble);
    whileBusy(main, onSubmit, (error) => fill(trouble, problem(error)));
  };
  return element("form", { class: "stack", submit: send }, ...body, trouble, controls(main, ...otherButtons));
}

/**
 * Resolves when it closes: after `onSubmit` has succeeded, or when it is cancelled.
 * @param {string} title
 * @param {FormParts & {isRequired?: boolean}} parts
 * @returns {Promise<void>}
 */
export function openDialog(title, { isRequired, ...parts }) {
  const dialog = element("dialog", { "aria-label": title }, element("h2", {}, title));
  const onSubmit = async () => {
    await parts.onSubmit();
    dialog.close();
  };
  dialog.append(serverForm({ ...parts, onSubmit }, !isRequired && button("Cancel", () => dialog.close())));
  if (isRequired) dialog.addEventListener("cancel", (event) => event.preventDefault());
  else addEventListener("hashchange", () => dialog.close(), { once: true });
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve();
    });
  });
}
