// Starts the console.

import { connection } from "./api/http.js";
import { redo, undo } from "./plant/drafting.js";
import { byId } from "./report/dom.js";
import { App } from "./shell/app.js";
import { drawConnection } from "./shell/frame.js";
import { router } from "./shell/route.js";
import { askForKey } from "./shell/sign_in.js";

const app = new App();

connection.askForKey = askForKey;
connection.addEventListener("change", () => {
  drawConnection();
  app.onConnection();
});
router.addEventListener("draw", () => app.draw());
byId("skip").addEventListener("click", () => app.main.focus());

addEventListener("keydown", (event) => {
  const isTyping = event.target instanceof Element && event.target.closest("input, dialog");
  if (event.key.toLowerCase() !== "z" || !(event.ctrlKey || event.metaKey) || isTyping || !app.page) return;
  event.preventDefault();
  if (!app.isDrawing) (event.shiftKey ? redo : undo)(app.page);
});
// A file that misses its place would otherwise take the place of the console.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());

app.draw();
