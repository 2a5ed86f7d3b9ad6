// A shop's times and durations as text, in the plant's own zone.

/** @import { ClockMessage, Criterion } from "./chart_message.js" */
import { formatNumber } from "./format.js";

// Seconds are shown only below this many, and minutes only below this many hours.
const MOST_SECONDS_SHOWN = 600;
const MOST_HOURS_WITH_MINUTES = 100;
/** @type {Intl.DateTimeFormatOptions} */
const DAY_FIELDS = { weekday: "short", day: "numeric", month: "short" };
/** @type {Intl.DateTimeFormatOptions} */
const HOUR_FIELDS = { hour: "2-digit", minute: "2-digit" };

export class Clock {
  /**
   * @param {ClockMessage | undefined} message  none if the shop's times are plain numbers
   * @param {string} unitName
   */
  constructor(message, unitName = "") {
    this.hasDates = message !== undefined;
    this.originMs = message ? Date.parse(message.originTime) : 0;
    this.unitMs = message ? 1000 * parseFloat(message.unit) : 1;
    this.zone = message?.timeZone ?? "UTC";
    this.unitName = unitName;
    this.formatDay = this.formatter(DAY_FIELDS);
    this.formatHour = this.formatter(HOUR_FIELDS);
    this.formatTime = this.formatter({ ...DAY_FIELDS, ...HOUR_FIELDS });
  }

  /**
   * A function that writes a time with these fields, or as a number if the shop has no dates.
   * @param {Intl.DateTimeFormatOptions} fields
   * @returns {(time: number) => string}
   */
  formatter(fields) {
    if (!this.hasDates) return formatNumber;
    const format = new Intl.DateTimeFormat("en-GB", { ...fields, timeZone: this.zone });
    return (time) => format.format(this.moment(time));
  }

  /**
   * A time in milliseconds since 1970.
   * @param {number} time
   */
  moment(time) {
    return this.originMs + time * this.unitMs;
  }

  /**
   * The reverse, which may fall between two units.
   * @param {number} moment
   */
  timeAt(moment) {
    return (moment - this.originMs) / this.unitMs;
  }

  /**
   * Such as "Mon 5 Apr, 06:00 to 08:30".
   * @param {number} start
   * @param {number} end
   */
  formatSpan(start, end) {
    const isOneDay = this.hasDates && this.formatDay(start) === this.formatDay(end);
    return `${this.formatTime(start)} to ${isOneDay ? this.formatHour(end) : this.formatTime(end)}`;
  }

  /**
   * Such as "45 s", "2 h 5 min" or "130 h".
   * @param {number} units
   */
  formatDuration(units) {
    if (!this.hasDates) return formatNumber(units);
    const seconds = Math.round((units * this.unitMs) / 1000);
    if (seconds < MOST_SECONDS_SHOWN && seconds % 60) return `${seconds} s`;
    const minutes = Math.round(seconds / 60);
    const hours = Math.floor(minutes / 60);
    if (hours >= MOST_HOURS_WITH_MINUTES) return `${formatNumber(Math.round(minutes / 60))} h`;
    if (!hours) return `${minutes} min`;
    return minutes % 60 ? `${hours} h ${minutes % 60} min` : `${hours} h`;
  }

  /**
   * @param {Criterion} criterion
   * @param {number} value
   */
  formatValue(criterion, value) {
    return criterion.isTime ? this.formatDuration(value) : formatNumber(value);
  }

  /**
   * A criterion's name, with the unit of its bare numbers.
   * @param {Criterion} criterion
   */
  titleOf({ words, isTime }) {
    return isTime && this.hasDates ? `${words} (${this.unitName})` : words;
  }
}
