// The messages app's half of the page.
import { arrange, attempt, find, findAs, formatDate, make, onSubmit, shortName } from "./elements.js";
import { Refusal, inTurn, poke, post, read } from "./ship.js";

/** @typedef {{ ship: string, date: number, unread: number }} Conversation */
/** @typedef {"received" | "sending" | "delivered" | "failed"} Status */
/** @typedef {{ id: number, date: number, text: string, status: Status, reason: string | null }} Message */

const STATUS_WORDS = { received: "", sending: "Sending…", delivered: "Delivered", failed: "Failed" };

/** @type {Map<string, Conversation & { item: HTMLElement }>} */
const conversations = new Map();
/** The ship whose conversation is open, if any. */
let chosen = "";
/** The item of each of its messages that is shown. @type {Map<number, HTMLElement>} */
const messages = new Map();
/** What was typed to other ships and not sent. @type {Map<string, string>} */
const drafts = new Map();

const peerForm = findAs("#peer-form", HTMLFormElement);
const messageForm = findAs("#message-form", HTMLFormElement);
const messageText = findAs("#message-text", HTMLTextAreaElement);

/** @param {string} ship @returns {HTMLElement} */
function makePeerItem(ship) {
  const item = make("#peer-template");
  item.title = ship;
  find(".name", item).textContent = shortName(ship);
  find("button", item).addEventListener("click", () => attempt(peerForm, () => inTurn(() => choose(ship))));
  return item;
}

/** @param {Conversation} conversation */
function putConversation(conversation) {
  const item = conversations.get(conversation.ship)?.item ?? makePeerItem(conversation.ship);
  conversations.set(conversation.ship, { ...conversation, item });
}

/** @param {Message} message */
function putMessage({ id, date, text, status, reason }) {
  const item = messages.get(id) ?? make("#message-template");
  messages.set(id, item);
  item.className = status;
  find(".text", item).textContent = text;
  find("time", item).textContent = formatDate(date);
  find(".status", item).textContent = STATUS_WORDS[status] + (reason ? `: ${reason}` : "");
}

function latestFirst() {
  return [...conversations.values()].toSorted((first, second) => second.date - first.date);
}

function draw() {
  for (const { ship, unread, item } of conversations.values()) {
    find("button", item).setAttribute("aria-current", String(ship === chosen));
    find(".badge", item).textContent = unread > 0 && ship !== chosen ? `${unread} new` : "";
  }
  arrange(find("#peer-list"), latestFirst().map(({ item }) => item));
  const oldestFirst = [...messages].toSorted(([first], [second]) => first - second);
  arrange(find("#message-list"), oldestFirst.map(([, item]) => item));
  find("#no-peers").hidden = conversations.size > 0;
  find("#conversation").hidden = chosen === "";
  find("#peer-name").textContent = chosen;
}

/** @param {string} path @returns {Promise<{ items: Message[], more: boolean }>} */
async function readPage(path) {
  return /** @type {{ items: Message[], more: boolean }} */ (await read(`apps/messages/with/${path}`));
}

/** @param {{ items: Message[], more: boolean }} page */
function showPage({ items, more }) {
  items.forEach(putMessage);
  find("#older-messages").hidden = !more;
  draw();
}

/** Opens the conversation with a ship, or with "" none. @param {string} ship @returns {Promise<void>} */
async function choose(ship) {
  const page = ship === "" ? { items: [], more: false } : await readPage(ship);
  if (ship !== chosen) {
    drafts.set(chosen, messageText.value);
    messageText.value = drafts.get(ship) ?? "";
  }
  chosen = ship;
  messages.clear();
  showPage(page);
  await markRead();
}

async function markRead() {
  if (conversations.get(chosen)?.unread) await poke("messages", "open", { ship: chosen });
}

/** The open conversation, if it still exists, or else the latest. @returns {string} */
function bestChoice() {
  return conversations.has(chosen) ? chosen : (latestFirst()[0]?.ship ?? "");
}

/** @returns {Promise<void>} */
export async function load() {
  const list = /** @type {Conversation[]} */ (await read("apps/messages/list"));
  const current = new Set(list.map(({ ship }) => ship));
  for (const ship of conversations.keys()) if (!current.has(ship)) conversations.delete(ship);
  list.forEach(putConversation);
  await choose(bestChoice());
}

/** @param {import("./ship.js").Fact} fact @returns {Promise<void>} */
export async function take({ path, value }) {
  if (path === "/message") {
    const { ship, message } = /** @type {{ ship: string, message: Message }} */ (value);
    const isInView = find("#older-messages").hidden || message.id >= Math.min(...messages.keys());
    if (ship === chosen && isInView) putMessage(message);
  }
  if (path === "/conversation") putConversation(/** @type {Conversation} */ (value));
  if (path === "/forgotten") conversations.delete(/** @type {string} */ (value));
  if (bestChoice() !== chosen) return choose(bestChoice());
  draw();
  if (path === "/conversation") await markRead();
}

/** Takes a name, and an address if the ship has not met it. @param {string} line */
async function addPeer(line) {
  const [name = "", address, ...rest] = line.trim().toLowerCase().split(/\s+/);
  const ship = name.startsWith("~") ? name : `~${name}`;
  if (!/^~[a-z-]+$/.test(ship) || rest.length > 0) {
    throw new Error("give a ship’s full name and then its address, as its page shows them");
  }
  if (address !== undefined) await post("peers", JSON.stringify([{ ship }, address]));
  await poke("messages", "open", { ship }).catch((/** @type {unknown} */ error) => {
    throw error instanceof Refusal && error.status === 400 ? new Error("no ship has that name") : error;
  });
  await inTurn(async () => {
    await load();
    await choose(ship);
  });
  messageText.focus();
}

async function forget() {
  if (confirm(`Delete all messages with ${chosen}?`)) await poke("messages", "forget", { ship: chosen });
}

async function loadOlder() {
  showPage(await readPage(`${chosen}/${Math.min(...messages.keys())}`));
}

onSubmit(peerForm, findAs("#peer", HTMLInputElement), addPeer);
onSubmit(messageForm, messageText, async (text) => {
  await poke("messages", "send", { ship: chosen }, text);
  find("#scroller").scrollTop = 0;
});
find("#forget").addEventListener("click", () => attempt(messageForm, forget));
find("#older-messages").addEventListener("click", () => attempt(messageForm, () => inTurn(loadOlder)));
