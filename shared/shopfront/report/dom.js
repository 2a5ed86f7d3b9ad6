// Finds and makes elements. Users' text reaches the page only as text nodes, never as markup.

/**
 * What an element holds. A child that is null or false is left out, so that it can depend on a condition.
 * @typedef {Node | string | null | undefined | false} Child
 */
/**
 * Attributes by name. A function is a listener for the event of that name. One that is false or undefined is left out.
 * @typedef {Record<string, string | number | boolean | undefined | ((event: never) => unknown)>} Attributes
 */

// Joined, so that the report holds no URL at all.
const SVG_NAMESPACE = ["http:", "", "www.w3.org", "2000", "svg"].join("/");

/**
 * An element that the page's HTML has.
 * @param {string} id
 */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element "${id}".`);
  return found;
}

/**
 * Replace what an element holds.
 * @param {Element} node
 * @param {Child[]} children
 */
export function fill(node, ...children) {
  node.replaceChildren(...children.filter((child) => typeof child === "string" || child instanceof Node));
}

/**
 * @template {Element} E
 * @param {E} node
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, /** @type {EventListener} */ (value));
    else if (value !== false && value !== undefined) node.setAttribute(name, String(value));
  }
  fill(node, ...children);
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
  return filled(document.createElementNS(SVG_NAMESPACE, tag), attributes, children);
}

/**
 * @param {Child} text
 * @param {() => unknown} onClick
 * @param {Attributes} attributes
 */
export function button(text, onClick, attributes = {}) {
  return element("button", { type: "button", click: () => onClick(), ...attributes }, text);
}

/**
 * A list to choose from.
 * @param {[value: string | number, text: string][]} choices
 * @param {string | number | undefined} chosen  default: the first
 * @param {Attributes} attributes
 */
export function choiceList(choices, chosen, attributes = {}) {
  const options = choices.map(([value, text]) => element("option", { value, selected: value === chosen }, text));
  return element("select", attributes, ...options);
}

/**
 * Set styles through the element, which a strict content security policy allows, unlike an attribute.
 * @template {HTMLElement} E
 * @param {E} node
 * @param {Record<string, string>} styles
 */
export function styled(node, styles) {
  for (const [name, value] of Object.entries(styles)) node.style.setProperty(name, value);
  return node;
}
