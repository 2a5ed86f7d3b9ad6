// Asks for the API key.

import { storeKey, storedKey } from "../api/key.js";
import { checkField, field } from "../forms/fields.js";
import { element } from "../report/dom.js";
import { openDialog } from "./dialog.js";
import { notice, paragraph } from "./parts.js";

/** @type {Promise<void> | null} */
let asking = null;

/** Calls that are refused together share one dialog. */
export function askForKey() {
  if (asking) return asking;
  const key = element("input", {
    type: "password",
    required: true,
    autocomplete: "current-password",
    // A header can hold nothing else.
    pattern: "\\s*[!-~]+\\s*",
    title: "Letters, digits and signs, without spaces or accents",
  });
  const remember = checkField("Stay signed in on this device");
  asking = openDialog("Sign in", {
    body: [
      !!storedKey() && notice("problem", "The server does not know that key. Check it, or ask for a new one."),
      paragraph("This server needs a key. Whoever runs it can give you one."),
      // A password manager files the key under this name.
      element("input", { autocomplete: "username", value: "API key", hidden: true }),
      field("API key", key),
      remember.node,
    ],
    submit: "Sign in",
    onSubmit: () => storeKey(key.value.trim(), remember.input.checked),
    isRequired: true,
  }).finally(() => (asking = null));
  return asking;
}
