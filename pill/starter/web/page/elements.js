// Small helpers for the page's elements. Text only ever goes in through textContent.

/**
 * @template {Element} Kind
 * @param {string} selector @param {new () => Kind} kind @param {ParentNode} [within]
 * @returns {Kind}
 */
export function findAs(selector, kind, within = document) {
  const found = within.querySelector(selector);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${selector}`);
}

/** @param {string} selector @param {ParentNode} [within] @returns {HTMLElement} */
export function find(selector, within) {
  return findAs(selector, HTMLElement, within);
}

/** A new list item from a template. @param {string} selector @returns {HTMLElement} */
export function make(selector) {
  return find("li", document.importNode(findAs(selector, HTMLTemplateElement).content, true));
}

/**
 * Runs one piece of work at a time for a part of the page, and shows there why it failed.
 * @param {HTMLElement} part @param {() => Promise<void>} work @returns {Promise<void>}
 */
export async function attempt(part, work) {
  if (part.getAttribute("aria-busy") === "true") return;
  const alert = find(".error", part);
  alert.textContent = "";
  part.setAttribute("aria-busy", "true");
  try {
    await work();
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    alert.textContent = `${cause.charAt(0).toUpperCase()}${cause.slice(1)}.`;
  } finally {
    part.removeAttribute("aria-busy");
  }
}

/**
 * Submits a form's one field. Its text stays until the ship has taken it, and what is typed
 * meanwhile stays after that. Enter submits, and shift-enter starts a line.
 * @param {HTMLFormElement} form @param {HTMLInputElement | HTMLTextAreaElement} field
 * @param {(text: string) => Promise<void>} send @param {HTMLElement} [part]
 */
export function onSubmit(form, field, send, part = form) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    void attempt(part, async () => {
      const text = field.value;
      await send(text);
      if (field.value.startsWith(text)) field.value = field.value.slice(text.length);
    });
  });
  form.addEventListener("keydown", (event) => {
    if (event.target !== field || event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    // A phone's keyboard has no shift-enter.
    if (field instanceof HTMLTextAreaElement && matchMedia("(pointer: coarse)").matches) return;
    event.preventDefault();
    form.requestSubmit();
  });
}

/**
 * Puts a list's items in order, moving only those that are out of place, which keeps the focus.
 * @param {HTMLElement} list @param {HTMLElement[]} items
 */
export function arrange(list, items) {
  const kept = new Set(/** @type {Element[]} */ (items));
  for (const child of Array.from(list.children)) if (!kept.has(child)) child.remove();
  let next = list.firstElementChild;
  for (const item of items) {
    if (item === next) next = item.nextElementSibling;
    else list.insertBefore(item, next);
  }
}

/** @param {number} milliseconds @returns {string} */
export function formatDate(milliseconds) {
  const date = new Date(milliseconds);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  return date.toLocaleString([], { year, month: "short", day: "numeric", hour: "numeric", minute: "2-digit" });
}

/** A comet's first and last words, as Urbit shortens it. @param {string} ship @returns {string} */
export function shortName(ship) {
  return ship.includes("--") ? `${ship.split("-")[0]}_${ship.slice(-6)}` : ship;
}
