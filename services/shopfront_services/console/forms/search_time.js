// The list of how long a search may take.

/** @import { Schedule } from "../api/messages.js" */
import { choiceList } from "../report/dom.js";

const DEFAULT_LIMIT = "10s";
/** @type {[string, string][]} */
const LIMITS = [
  ["3s", "3 seconds"],
  ["10s", "10 seconds"],
  ["30s", "30 seconds"],
  ["120s", "2 minutes"],
  ["600s", "10 minutes"],
  ["3600s", "1 hour"],
];

/** @param {Schedule} [schedule]  whose own limit is chosen, and offered too if it is an odd one */
export function searchTimeList(schedule) {
  const own = schedule?.options?.timeLimit ?? DEFAULT_LIMIT;
  const isOffered = LIMITS.some(([limit]) => limit === own);
  return choiceList(isOffered ? LIMITS : [[own, `${parseFloat(own)} seconds`], ...LIMITS], own);
}
