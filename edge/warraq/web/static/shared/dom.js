// Making and finding nodes. Children are only ever nodes or text, so nothing that a user wrote can become markup.

/** @typedef {Node | string | false | null | undefined} Child */

/** @param {Child[]} children */
const present = (children) => /** @type {(Node | string)[]} */ (children.filter(Boolean));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {Child[]} children
 */
export function el(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...present(children));
  return /** @type {HTMLElementTagNameMap[Tag]} */ (node);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...present(children));
  return node;
}

/** @param {string} id */
export function byId(id) {
  const node = document.getElementById(id);
  if (!node) throw new Error(`the page has no #${id}`);
  return node;
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export const fill = (parent, ...children) => parent.replaceChildren(...present(children));

/**
 * @param {Child} content
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {string} className "main", "danger" or "quiet"
 */
export const button = (content, onclick, className = "") =>
  el("button", { type: "button", onclick, className }, content);

/**
 * @template {Element} Toggle
 * @param {Toggle} node
 * @param {boolean} isPressed
 */
export function pressed(node, isPressed) {
  node.setAttribute("aria-pressed", String(isPressed));
  return node;
}

/**
 * @param {HTMLImageElement} image
 * @param {Blob} blob
 */
export function showBlob(image, blob) {
  URL.revokeObjectURL(image.src);
  image.src = URL.createObjectURL(blob);
  return image;
}
