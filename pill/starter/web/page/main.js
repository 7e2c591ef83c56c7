// Logging in and out, and keeping the page live.
import { attempt, find, findAs, onSubmit } from "./elements.js";
import * as messages from "./messages.js";
import * as notes from "./notes.js";
import { Refusal, listen, post, read } from "./ship.js";
import * as status from "./status.js";

/** @type {Map<string, typeof notes | typeof messages>} */
const APPS = new Map(Object.entries({ notes, messages }));
const code = findAs("#code", HTMLInputElement);

let stopListening = () => {};

/** @param {string} text */
function showLink(text) {
  const link = find("#link");
  if (link.textContent !== text) link.textContent = text;
  link.classList.toggle("live", text === "Live");
}

/** @param {boolean} isLoggedIn */
function showView(isLoggedIn) {
  find("#home").hidden = !isLoggedIn;
  find("#login").hidden = isLoggedIn;
  if (!isLoggedIn) code.focus();
}

/** @returns {Promise<void>} */
async function load() {
  const apps = await status.load();
  for (const [app, half] of APPS) {
    find(`#${app}`).hidden = !apps.includes(app);
    if (apps.includes(app)) await half.load();
  }
  showView(true);
  showLink("Live");
}

/** A stream does not say why it failed, so a request finds out whether the session has ended. */
function lost() {
  showLink("Offline");
  read("ship").catch((/** @type {unknown} */ error) => {
    const isLoggedOut = error instanceof Refusal && error.status === 401;
    if (isLoggedOut) stopListening();
    if (isLoggedOut || find("#login").hidden) showView(!isLoggedOut);
  });
}

/** A browser has six connections for a ship, so a tab that is out of sight gives its stream up. */
function connect() {
  stopListening();
  if (document.hidden) return;
  stopListening = listen({ load, lost, take: (fact) => APPS.get(fact.app)?.take(fact) });
}

async function logOut() {
  await post("logout", "");
  location.reload();
}

onSubmit(findAs("#login-form", HTMLFormElement), code, async (password) => {
  await post("login", new URLSearchParams({ password }));
  connect();
});
find("#log-out").addEventListener("click", () => attempt(find("#ship"), logOut));
document.addEventListener("visibilitychange", connect);
connect();
