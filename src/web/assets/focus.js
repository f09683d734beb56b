// Moves the focus to a nearby control when the focused control disappears, as a row's button does
// once its job is cancelled. Otherwise the browser would move the focus to the top of the page.

const CONTROLS = "a[href], button, input, select";

/** @param {Element} element */
const isUsable = (element) => element.checkVisibility() && !element.matches(":disabled");

/** @param {Element | undefined} element */
const firstControl = (element) => [...(element?.querySelectorAll(CONTROLS) ?? [])].find(isUsable);

/** @param {HTMLElement} root */
export function keepFocusWithin(root) {
  /** The control that had the focus last, outside any dialog. @type {Element | undefined} */
  let focused;
  /**
   * The control's ancestors, nearest first, with the control's position in each.
   * @type {{parent: Element, at: number}[]}
   */
  let ancestors = [];

  root.addEventListener("focusin", (event) => {
    const target = /** @type {Element} */ (event.target);
    if (target.closest("dialog")) return;
    [focused, ancestors] = [target, []];
    for (let child = target; child !== root && child.parentElement; child = child.parentElement) {
      const parent = child.parentElement;
      ancestors.push({ parent, at: [...parent.children].indexOf(child) });
    }
  });

  function restore() {
    const isElsewhere = ![document.body, focused].includes(document.activeElement ?? undefined);
    if (!focused || isElsewhere || root.querySelector("dialog[open]") || isUsable(focused)) return;
    for (const { parent, at } of ancestors) {
      // The focus goes to whatever is now at that position, such as the next row, or else to any
      // nearby control.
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
