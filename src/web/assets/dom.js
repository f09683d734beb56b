// Building and updating elements. Strings only ever become text nodes, so a user's text is never
// parsed as markup.

/** @typedef {Node | string | false | null | undefined} Child */

/** @param {Child[]} children */
const withoutEmpty = (children) => children.filter((child) => child !== false && child != null);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]> | string} [properties] or just its classes
 * @param {Child[]} children
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  element.append(...withoutEmpty(children));
  return element;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {Child[]} children */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...withoutEmpty(children));
  return element;
}

/** An element of index.html. @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Updates `parent` to have these children, which must be new nodes. Existing nodes are reused where
 * possible, so they keep the focus and the selection.
 * @param {Element} parent @param {Child[]} children
 */
export function patch(parent, ...children) {
  const fresh = withoutEmpty(children).map((child) =>
    child instanceof Node ? child : new Text(child),
  );
  const old = [...parent.childNodes];
  fresh.forEach((child, at) =>
    at < old.length ? patchNode(old[at], child) : parent.append(child),
  );
  for (const child of old.slice(fresh.length)) child.remove();
}

/** @param {ChildNode} old @param {Node} fresh */
function patchNode(old, fresh) {
  const areAlike = old.cloneNode().isEqualNode(fresh.cloneNode());
  if (!areAlike) old.replaceWith(fresh);
  else if (old instanceof HTMLElement && fresh instanceof HTMLElement) {
    // The handler is copied, because two buttons that look the same may do different things.
    old.onclick = fresh.onclick;
    patch(old, ...fresh.childNodes);
  }
}

/**
 * Puts `children` in `parent` in this order, without moving a child that is already in place.
 * @param {Element} parent @param {Element[]} children
 */
function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, at) => {
    if (parent.children[at] !== child) parent.insertBefore(child, parent.children[at] ?? null);
  });
}

/**
 * Keeps one child of `parent` for each key, made once and reused for as long as its key is listed.
 * @template Key
 * @template {{element: Element}} Part
 * @param {Element} parent @param {(key: Key) => Part} make
 * @returns {(keys: Key[]) => Part[]}
 */
export function keyedChildren(parent, make) {
  /** @type {Map<Key, Part>} */
  let parts = new Map();
  return (keys) => {
    parts = new Map(keys.map((key) => [key, parts.get(key) ?? make(key)]));
    const listed = [...parts.values()];
    const elements = listed.map((part) => part.element);
    arrange(parent, elements);
    return listed;
  };
}
