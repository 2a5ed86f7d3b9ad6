// Labelled controls. Times are entered on the plant's wall clock, and as plain numbers if the shop has no dates.

/** @import { Fields } from "../api/messages.js" */
/** @import { Clock } from "../report/clock.js" */
/** @import { Attributes, Child } from "../report/dom.js" */
import { choiceList, element } from "../report/dom.js";
import { compareIds } from "../report/format.js";
import { momentOfWallClock, wallClockText } from "./local_time.js";

const MINUTE_MS = 60000;
// Among more ids than this, one types instead of scrolling.
const LONGEST_LIST = 150;

let idCount = 0;
const newId = () => `control-${++idCount}`;

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} hint
 */
export function field(label, control, hint = "") {
  control.id = newId();
  if (!control.hasAttribute("name")) control.setAttribute("name", label);
  const help = !!hint && element("small", { id: newId(), class: "quiet" }, hint);
  if (help) control.setAttribute("aria-describedby", help.id);
  return element("div", { class: "field" }, element("label", { for: control.id }, label), control, help);
}

/** @param {Child[]} fields */
export const fieldRow = (...fields) => element("div", { class: "field-row" }, ...fields);

/**
 * @param {string} label
 * @param {boolean} checked
 */
export function checkField(label, checked = false) {
  const input = element("input", { type: "checkbox", name: label, checked });
  return { input, node: element("label", { class: "check" }, input, label) };
}

/**
 * @param {number | undefined} value
 * @param {Attributes} attributes
 */
export const numberInput = (value, attributes = {}) => {
  return element("input", { type: "number", step: "any", min: 0, value, ...attributes });
};

/**
 * An input's number, or undefined if it is empty.
 * @param {HTMLInputElement} input
 */
export const numberIn = ({ value }) => (value === "" ? undefined : Number(value));

/**
 * A field for one of some ids, such as a machine's.
 * @param {string} label
 * @param {string[]} ids
 * @param {string} [chosen]
 */
export function idField(label, ids, chosen) {
  const sorted = ids.toSorted(compareIds);
  if (ids.length <= LONGEST_LIST) {
    const input = choiceList(
      sorted.map((id) => [id, id]),
      chosen,
      { required: true },
    );
    return { input, node: field(label, input) };
  }
  const list = element("datalist", { id: newId() }, ...sorted.map((value) => element("option", { value })));
  const input = element("input", { list: list.id, value: chosen, required: true, placeholder: `Such as ${sorted[0]}` });
  input.addEventListener("input", () => {
    input.setCustomValidity(ids.includes(input.value) ? "" : "Choose one from the list.");
  });
  const node = field(label, input);
  node.append(list);
  return { input, node };
}

export class TimeField {
  /**
   * @param {string} label
   * @param {Clock} clock
   * @param {number | null} time  null leaves it empty, and lets it stay so
   * @param {string} hint
   */
  constructor(label, clock, time, hint = "") {
    this.clock = clock;
    const kind = clock.hasDates ? { type: "datetime-local", max: "9999-12-31T23:59" } : { type: "number" };
    this.input = element("input", { ...kind, required: time !== null, input: () => this.check() });
    this.node = field(label, this.input, hint);
    this.set(time);
  }

  /**
   * Between two minutes it takes the later, since a present may not go back.
   * @param {number | null} time
   */
  set(time) {
    const { clock, input } = this;
    if (time === null || !clock.hasDates) input.value = String(time ?? "");
    else input.value = wallClockText(Math.ceil(clock.moment(time) / MINUTE_MS) * MINUTE_MS, clock.zone);
    this.check();
  }

  check() {
    const isSkipped = this.input.value !== "" && this.time === null;
    this.input.setCustomValidity(isSkipped ? "The plant's clocks skip this time." : "");
  }

  /** In units, which may not be whole. Null if it is empty. */
  get time() {
    const { clock, input } = this;
    if (!clock.hasDates) return numberIn(input) ?? null;
    const moment = momentOfWallClock(input.value, clock.zone);
    return moment === null ? null : clock.timeAt(moment);
  }

  /**
   * As a message's field of that name, or as the Timestamp beside it, which the server rounds as the rules say.
   * @param {string} name
   * @returns {Fields}
   */
  point(name) {
    const { clock, time } = this;
    if (time === null) return {};
    return clock.hasDates ? { [`${name}Time`]: new Date(Math.round(clock.moment(time))) } : { [name]: time };
  }
}

/**
 * Durations are entered in minutes, or in the shop's own units if it has no dates.
 * @param {Clock} clock
 */
export function durationEntry(clock) {
  const unitsInOne = clock.hasDates ? MINUTE_MS / clock.unitMs : 1;
  return {
    unit: clock.hasDates ? "minutes" : "units",
    /** @param {HTMLInputElement} input */
    read: (input) => Math.ceil(Number(input.value) * unitsInOne),
    /** @param {number} units */
    shown: (units) => Math.ceil(units / unitsInOne),
  };
}
