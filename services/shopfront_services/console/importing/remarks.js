// The faults and assumptions of an import. The server words settings for programs, and here they become buttons.

/** @import { ImportOptions, ImportRemark, ImportSetting } from "../api/messages.js" */
/** @import { Column } from "../report/table.js" */
import { button, element } from "../report/dom.js";
import { capitalized } from "../report/format.js";
import { growingTable } from "../report/table.js";
import { controls } from "../shell/parts.js";
import { READING_OPTIONS, jsonName } from "./reading_options.js";

// Such as options.unit, options.decimal = "," or options.columns["Ordr"] = "job".
const SETTING = /\b(?:import_)?options\.(\w+)(?:\["(.*?)"\])?(?: = "(.*?)")?/g;
const FIRST_FAULTS = 10;

/** @param {ImportSetting} setting */
function settingWords({ option, key, value }) {
  const plainValue = value?.replaceAll("_", " ");
  if (key !== undefined)
    return value === "ignore" ? `Ignore ${key}` : `Read ${key} as ${plainValue ?? "something else"}`;
  const { label = capitalized(option.replaceAll("_", " ")), values = {} } = READING_OPTIONS[option] ?? {};
  return value ? `${label}: ${values[value] ?? value}` : label;
}

/** @param {string} text */
export function inPlainWords(text) {
  return text.replace(SETTING, (_, option, key, value) => `“${settingWords({ option, key, value })}”`);
}

/** @param {ImportOptions} options */
export function optionsInWords(options) {
  return [...Object.keys(READING_OPTIONS), "sheets", "columns"].flatMap((option) => {
    const value = options[jsonName(option)];
    if (typeof value !== "object") return value ? [settingWords({ option, value })] : [];
    return Object.entries(value).map(([key, each]) => settingWords({ option, key, value: each }));
  });
}

/**
 * A remark's words, and a button for each setting that it offers.
 * @param {ImportRemark} remark
 * @param {(setting: ImportSetting) => void} onChoice
 */
export function remarkWithChoices({ description, choices = [] }, onChoice) {
  const buttons = choices.filter(({ value }) => value).map((each) => button(settingWords(each), () => onChoice(each)));
  return element(
    "div",
    { class: "remark-text" },
    capitalized(inPlainWords(description)),
    buttons.length > 0 && controls(...buttons),
  );
}

/**
 * @param {ImportRemark[]} faults
 * @param {(setting: ImportSetting) => void} onChoice
 */
export function faultsTable(faults, onChoice) {
  /** @type {Column[]} */
  const columns = [["Where", "place"], "What is wrong"];
  /** @param {ImportRemark} fault */
  const cellsOf = (fault) => [capitalized(inPlainWords(fault.place ?? "the file")), remarkWithChoices(fault, onChoice)];
  return growingTable(columns, faults, cellsOf, FIRST_FAULTS);
}
