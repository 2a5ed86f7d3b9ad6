// The settings for what a file leaves open, in a planner's words.

/** @import { ImportOptions, ImportSetting } from "../api/messages.js" */

/**
 * By their names in the protos. One without `values` is typed.
 * @type {Record<string, {label: string, values?: Record<string, string>, example?: string} | undefined>}
 */
export const READING_OPTIONS = {
  time_zone: { label: "Time zone", example: "Europe/Berlin" },
  origin: { label: "Planning starts", example: "2027-04-05 06:00" },
  times_in: { label: "Plain times are in", values: { s: "seconds", min: "minutes", h: "hours", d: "days" } },
  unit: { label: "Plan in steps of", example: "1min, 30s or 1h" },
  date_order: { label: "Dates", values: { dmy: "day first", mdy: "month first" } },
  decimal: { label: "Decimal sign", values: { ".": "point", ",": "comma" } },
  date_numbers: { label: "Numbers as dates", values: { units: "units of time", excel: "Excel dates" } },
  matrix: { label: "Columns of times", values: { machines: "machines to choose among", steps: "steps in turn" } },
  top_priority: {
    label: "Most urgent priority",
    values: { lowest: "the lowest number", highest: "the highest number" },
  },
  hidden_rows: { label: "Hidden rows", values: { skip: "skip them", read: "read them" } },
  encoding: { label: "Text encoding", example: "cp1250" },
};

/** @param {string} name */
export const jsonName = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());

/**
 * The options with one setting changed. Without a value it is left open again.
 * @param {ImportOptions} options
 * @param {ImportSetting} setting
 * @returns {ImportOptions}
 */
export function withSetting(options, { option, key, value }) {
  const name = jsonName(option);
  if (key === undefined) return { ...options, [name]: value || undefined };
  const before = options[name];
  const others = Object.entries(typeof before === "object" ? before : {}).filter(([each]) => each !== key);
  return { ...options, [name]: Object.fromEntries(value ? [...others, [key, value]] : others) };
}
