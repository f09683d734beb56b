// Keeps the keyboard's place when the control that has the focus goes away, as a row's button does
// once its job is cancelled. A browser would start again at the top of the page.

const CONTROLS = "a[href], button, input, select";

/** @param {Element} element */
const isUsable = (element) => element.checkVisibility() && !element.matches(":disabled");

/** @param {Element | undefined} element */
const firstControl = (element) => [...(element?.querySelectorAll(CONTROLS) ?? [])].find(isUsable);

/** @param {HTMLElement} root */
export function keepFocusWithin(root) {
  /** The control that had the focus last, outside any dialog. @type {Element | undefined} */
  let focused;
  /** Its ancestors from the nearest on, and its place in each. @type {{parent: Element, at: number}[]} */
  let trail = [];

  root.addEventListener("focusin", (event) => {
    const target = /** @type {Element} */ (event.target);
    if (target.closest("dialog")) return;
    [focused, trail] = [target, []];
    for (let child = target; child !== root && child.parentElement; child = child.parentElement) {
      const parent = child.parentElement;
      trail.push({ parent, at: [...parent.children].indexOf(child) });
    }
  });

  function restore() {
    const isElsewhere = ![document.body, focused].includes(document.activeElement ?? undefined);
    if (!focused || isElsewhere || root.querySelector("dialog[open]") || isUsable(focused)) return;
    for (const { parent, at } of trail) {
      // What has taken its place, such as the next row, or else anything near.
      const next = firstControl(parent.children[at]) ?? firstControl(parent);
      const card = parent.matches(".card") && isUsable(parent) && parent;
      const target = /** @type {HTMLElement | false} */ (next ?? card);
      if (target) return target.focus({ preventScroll: true });
    }
    root.focus({ preventScroll: true });
  }

  const watched = { childList: true, subtree: true, attributeFilter: ["hidden", "disabled"] };
  new MutationObserver(restore).observe(root, watched);
}
