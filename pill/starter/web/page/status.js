// The ship's status, and the line that another ship needs to reach it.
import { attempt, find, findAs, formatDate, shortName } from "./elements.js";
import { read } from "./ship.js";

/** @typedef {{ name: string, started: number, revision: number, apps: string[] }} Status */

/** No host tells its kernel which UDP port it has, so the owner types it, once for each run. */
const port = findAs("#port", HTMLInputElement);
let ship = { name: "", started: 0 };

/** The kind of a ship follows from the length of its name. @param {string} name @returns {string} */
function kindOf(name) {
  const words = name.split("-").length;
  if (words === 1) return name.length === 4 ? "Galaxy" : "Star";
  if (words === 2) return "Planet";
  return words <= 4 ? "Moon" : "Comet";
}

function showContact() {
  const host = /^[\d.]+$/.test(location.hostname) ? location.hostname : "127.0.0.1";
  const number = port.value.trim();
  find("#contact-line").textContent = /^\d{1,5}$/.test(number) ? `${ship.name} ${host}:${number}` : ship.name;
}

/** Shows the status, and gives the apps that run. @returns {Promise<string[]>} */
export async function load() {
  const { name, started, revision, apps } = /** @type {Status} */ (await read("ship"));
  ship = { name, started };
  const [run, kept = ""] = (localStorage.getItem("port") ?? "").split(" ");
  port.value = run === String(started) ? kept : "";
  showContact();
  document.title = find("#short-name").textContent = shortName(name);
  find("#kind").textContent = kindOf(name);
  find("#started").textContent = formatDate(started);
  find("#revision").textContent = `Revision ${revision}`;
  find("#apps").textContent = apps.join(", ");
  return apps;
}

async function copyContact() {
  const [line, button] = [find("#contact-line"), find("#copy")];
  getSelection()?.selectAllChildren(line);
  // Over plain HTTP to another machine, a browser has only the older way.
  if (isSecureContext) await navigator.clipboard.writeText(line.textContent);
  else if (!document.execCommand("copy")) throw new Error("copy the selected text yourself");
  button.textContent = "Copied";
  window.setTimeout(() => (button.textContent = "Copy"), 2000);
}

port.addEventListener("input", () => {
  localStorage.setItem("port", `${ship.started} ${port.value.trim()}`);
  showContact();
});
find("#copy").addEventListener("click", () => attempt(find("#ship"), copyContact));
