// Finds and makes elements. Users' text reaches the page only as text nodes, never as markup.

/** @typedef {Node | string} Child */
/**
 * Attributes by name. A function is a listener for the event of that name.
 * @typedef {Record<string, string | number | boolean | ((event: never) => void)>} Attributes
 */

/**
 * An element that page.html has.
 * @param {string} id
 */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element "${id}".`);
  return found;
}

/**
 * The same for an input or a select.
 * @param {string} id
 */
export const fieldById = (id) => /** @type {HTMLInputElement | HTMLSelectElement} */ (byId(id));

/**
 * @template {Element} E
 * @param {E} node
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, /** @type {EventListener} */ (value));
    else node.setAttribute(name, String(value));
  }
  node.append(...children);
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svgElement(tag, attributes = {}, ...children) {
  // The namespace comes from the page, so that the report holds no URL at all.
  return filled(document.createElementNS(byId("scatter").namespaceURI, tag), attributes, children);
}
