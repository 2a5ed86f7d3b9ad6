// Converts between moments and the plant's wall clock, whatever zone the browser is in.

const DAY_MS = 86400000;

/**
 * Such as "2027-04-05T06:00".
 * @param {number} moment  in milliseconds since 1970
 * @param {string} timeZone
 */
export function wallClockText(moment, timeZone) {
  // Swedish writes dates as ISO 8601 does.
  const format = new Intl.DateTimeFormat("sv-SE", { dateStyle: "short", timeStyle: "short", timeZone });
  return format.format(moment).replace(" ", "T");
}

/**
 * The reverse. Of a time that comes twice it is the first, and of one that the clocks skip it is null.
 * @param {string} text
 * @param {string} timeZone
 */
export function momentOfWallClock(text, timeZone) {
  const asUtc = Date.parse(`${text}Z`);
  if (Number.isNaN(asUtc)) return null;
  const offsets = [asUtc - DAY_MS, asUtc + DAY_MS].map(
    (near) => Date.parse(`${wallClockText(near, timeZone)}Z`) - near,
  );
  return offsets.map((offset) => asUtc - offset).find((moment) => wallClockText(moment, timeZone) === text) ?? null;
}

/**
 * When something was done, such as "24 Dec 2026, 19:30".
 * @param {string} timestamp
 * @param {{hasDates: boolean, zone: string}} [clock]  without one that has dates, it is in the browser's zone
 */
export function stampText(timestamp, clock) {
  const timeZone = clock?.hasDates ? clock.zone : undefined;
  return new Date(timestamp).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone });
}
