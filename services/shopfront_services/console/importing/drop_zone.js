// The place where files are dropped or chosen.

import { button, element } from "../report/dom.js";
import { icon } from "../shell/icons.js";
import { quiet } from "../shell/parts.js";
import { toastProblem } from "../shell/toasts.js";

const UNREADABLE = "that could not be read. If it is a folder, drop the files in it.";

/** @type {File[]} */
let handedOver = [];

/**
 * Keep files for the next page, since an address cannot hold them.
 * @param {File[]} files
 */
export function handOver(files) {
  handedOver = files;
}

export const takeOver = () => handedOver.splice(0);

/**
 * Copies, which stay readable when the planner mends the originals.
 * @param {Iterable<File>} files
 */
const copiesOf = (files) =>
  Promise.all([...files].map(async (file) => new File([await file.arrayBuffer()], file.name)));

/**
 * @param {(files: File[]) => void} onFiles
 * @param {string} current  the names of the files that are there already
 */
export function dropZone(onFiles, current = "") {
  /** @param {FileList | null | undefined} files */
  const take = (files) => files?.length && copiesOf(files).then(onFiles, () => toastProblem(UNREADABLE));
  const input = element("input", { type: "file", multiple: true, hidden: true });
  input.addEventListener("change", () => take(input.files));
  const zone = element(
    "div",
    { class: current ? "drop-zone filled" : "drop-zone" },
    icon("import"),
    element("b", {}, current || "Drop a spreadsheet here"),
    quiet(
      current
        ? "Drop it again once you have changed it."
        : "Excel, OpenDocument or CSV, with a row for each step of each order.",
    ),
    button(current ? "Choose another file" : "Choose a file", () => input.click()),
    input,
  );
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", ({ dataTransfer }) => {
    zone.classList.remove("over");
    take(dataTransfer?.files);
  });
  return zone;
}
