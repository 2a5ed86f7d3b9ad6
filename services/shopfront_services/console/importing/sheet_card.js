// How one sheet and each of its columns was read, with lists to correct that.

/** @import { ColumnReading, ImportReport, ImportSetting, SheetReading, TableKind } from "../api/messages.js" */
/** @import { Column } from "../report/table.js" */
import { choiceList, element } from "../report/dom.js";
import { capitalized, compareIds, formatCount } from "../report/format.js";
import { table } from "../report/table.js";
import { card, chip, quiet } from "../shell/parts.js";

/** @typedef {(setting: ImportSetting) => void} OnChoice */

const IGNORE = "ignore";
/** @type {Column[]} */
const COLUMNS = [
  ["Column", "id"],
  ["First cells", "samples"],
  ["Read as", "reading"],
  ["State", "state"],
];

/**
 * @param {ColumnReading} column
 * @param {TableKind} kind
 * @param {OnChoice} onChoice
 */
function fieldList({ key, header, letter, field, inMatrix, chosen }, { fields = [] }, onChoice) {
  /** @type {[string, string][]} */
  const meanings = fields.map(({ name, description }) => [name, description]);
  meanings.sort(([, one], [, other]) => compareIds(one, other));
  /** @type {[string, string][]} */
  const automatic =
    inMatrix || chosen ? [["", inMatrix ? "One of a matrix of columns" : "Tell it from the header"]] : [];
  const list = choiceList([...automatic, [IGNORE, "Not used"], ...meanings], inMatrix ? "" : (field ?? IGNORE), {
    "aria-label": `Read ${header ?? `column ${letter}`} as`,
    name: key,
  });
  list.addEventListener("change", () => onChoice({ option: "columns", key, value: list.value }));
  return list;
}

/**
 * @param {ColumnReading} column
 * @param {TableKind} kind
 * @param {number} faultCount
 */
function stateOf({ field, inMatrix, chosen, proposedField }, { fields = [] }, faultCount) {
  if (faultCount) return chip("bad", formatCount(faultCount, "fault"), "warning");
  const proposed = fields.find(({ name }) => name === proposedField);
  if (proposed) return chip("pending", `may be: ${proposed.description}`);
  if (chosen) return chip("good", "as you said", "done");
  return field || inMatrix ? chip("good", "recognized", "done") : chip("plain", "not used");
}

/**
 * @param {SheetReading} sheet
 * @param {ImportReport} report
 * @param {OnChoice} onChoice
 */
export function sheetCard(
  { name, table: held, rowCount = 0, columns = [] },
  { tableKinds = [], faults = [] },
  onChoice,
) {
  /** @type {[string, string][]} */
  const kinds = tableKinds.map((kind) => [kind.name, capitalized(kind.description.split(":")[0])]);
  const kindList = choiceList([...kinds, [IGNORE, "Nothing to use"]], held, { name: `sheet ${name}` });
  kindList.addEventListener("change", () => onChoice({ option: "sheets", key: name, value: kindList.value }));
  const head = {
    title: name,
    remark: formatCount(rowCount, "row"),
    aside: element("label", {}, quiet("Holds "), kindList),
  };
  const kind = tableKinds.find((each) => each.name === held);
  if (!kind)
    return card(
      head,
      quiet(`Not read. Its columns: ${columns.map(({ header, letter }) => header ?? letter).join(", ")}`),
    );
  const rows = columns.map((column) => [
    element("span", {}, element("span", { class: "letter" }, column.letter), element("b", {}, column.header)),
    quiet((column.samples ?? []).join(" · ")),
    fieldList(column, kind, onChoice),
    stateOf(column, kind, faults.filter((fault) => fault.sheet === name && fault.column === column.letter).length),
  ]);
  return card(head, element("div", { class: "columns" }, table(COLUMNS, rows)));
}
