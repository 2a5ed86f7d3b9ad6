// Where the planner is, kept in the address: #/PLANT/VIEW?draft=…, so that links can be shared and Back works.

/** @typedef {Record<string, string | number | undefined>} Query  a parameter that is undefined or "" is left out */
/** @typedef {{plant: string, view: string, query: Record<string, string | undefined>}} Route */

/** It sends "draw" when the page is to be drawn anew. */
export const router = new EventTarget();

export const redraw = () => router.dispatchEvent(new Event("draw"));
addEventListener("hashchange", redraw);

/** @returns {Route} */
export function currentRoute() {
  const [, path, search] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  const [first = "", second] = path.split("/");
  const query = Object.fromEntries(new URLSearchParams(search));
  return second === undefined ? { plant: "", view: first, query } : { plant: first, view: second, query };
}

/**
 * @param {string} plant  its schedule's id, or "" for a page that is of none
 * @param {string} view
 * @param {Query} query
 */
export function addressOf(plant, view, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== "");
  const search = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return `#/${plant && `${plant}/`}${view}${search && `?${search}`}`;
}

/**
 * The present address with some parameters changed.
 * @param {Query} changes
 */
export function addressWith(changes) {
  const { plant, view, query } = currentRoute();
  return addressOf(plant, view, { ...query, ...changes });
}

/** @param {string} address */
export function go(address) {
  if (address === location.hash) redraw();
  else location.hash = address;
}

/**
 * Put into the address what the page already shows, without a step for Back.
 * @param {Query} changes
 */
export function note(changes) {
  history.replaceState(null, "", addressWith(changes));
}
