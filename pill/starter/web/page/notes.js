// The notes app's half of the page.
import { arrange, attempt, find, findAs, formatDate, make, onSubmit } from "./elements.js";
import { inTurn, poke, read } from "./ship.js";

/** @typedef {{ id: number, date: number, text: string }} Note */

/** The item of each note that is shown. @type {Map<number, HTMLElement>} */
const items = new Map();
const newText = findAs("#note-text", HTMLTextAreaElement);

/** @param {number} id @returns {HTMLElement} */
function makeItem(id) {
  const item = make("#note-template");
  const [text, edit] = [find(".text", item), find(".edit", item)];
  const form = findAs("form", HTMLFormElement, item);
  const field = findAs("textarea", HTMLTextAreaElement, item);

  /** @param {boolean} isEditing */
  function setEditing(isEditing) {
    form.hidden = !isEditing;
    text.hidden = find(".meta", item).hidden = isEditing;
    field.value = text.textContent;
    (isEditing ? field : edit).focus();
  }

  /** @param {string} changed */
  async function save(changed) {
    await poke("notes", "edit", id, changed);
    setEditing(false);
  }

  async function remove() {
    if (!confirm("Delete this note?")) return;
    await poke("notes", "delete", id);
    newText.focus({ preventScroll: true });
  }

  onSubmit(form, field, save, item);
  edit.addEventListener("click", () => setEditing(true));
  find(".cancel", item).addEventListener("click", () => setEditing(false));
  field.addEventListener("keydown", ({ key }) => key === "Escape" && setEditing(false));
  find(".delete", item).addEventListener("click", () => attempt(item, remove));
  return item;
}

/** An item is kept when its note changes, so that an edit in progress is too. @param {Note} note */
function put(note) {
  const item = items.get(note.id) ?? makeItem(note.id);
  items.set(note.id, item);
  find(".text", item).textContent = note.text;
  find("time", item).textContent = formatDate(note.date);
}

function draw() {
  const newestFirst = [...items].toSorted(([first], [second]) => second - first);
  arrange(find("#note-list"), newestFirst.map(([, item]) => item));
  find("#no-notes").hidden = items.size > 0 || !find("#older-notes").hidden;
}

/** The notes from this id up are shown; 0 is all of them. */
let oldestShown = Infinity;

/** Shows the next page of notes, and gives their ids. @returns {Promise<number[]>} */
async function loadOlder() {
  const path = oldestShown === Infinity ? "apps/notes/list" : `apps/notes/list/${oldestShown}`;
  const page = /** @type {{ items: Note[], more: boolean }} */ (await read(path));
  page.items.forEach(put);
  oldestShown = page.more ? (page.items.at(-1)?.id ?? 0) : 0;
  find("#older-notes").hidden = !page.more;
  draw();
  return page.items.map(({ id }) => id);
}

/** Reads again as far back as was shown. @returns {Promise<void>} */
export async function load() {
  const reach = items.size === 0 ? Infinity : Math.min(...items.keys());
  /** @type {Set<number>} */
  const current = new Set();
  oldestShown = Infinity;
  do {
    for (const id of await loadOlder()) current.add(id);
  } while (oldestShown > reach);
  for (const id of items.keys()) if (!current.has(id)) items.delete(id);
  draw();
}

/** @param {import("./ship.js").Fact} fact */
export function take({ path, value }) {
  if (path === "/deleted") items.delete(/** @type {number} */ (value));
  const note = /** @type {Note} */ (value);
  if (path === "/saved" && note.id >= oldestShown) put(note);
  draw();
}

const form = findAs("#note-form", HTMLFormElement);
onSubmit(form, newText, (text) => poke("notes", "add", text));
find("#older-notes").addEventListener("click", () => attempt(form, () => inTurn(async () => void (await loadOlder()))));
