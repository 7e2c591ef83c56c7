// Uses the pages of two starter ships in Chromium. Usage: starter.js URL CODE URL CODE AMES_PORT
// It prints when the first ship is to be killed and started. With SCREENSHOTS set to a folder,
// it leaves pictures there.
import assert from "node:assert/strict";
import path from "node:path";
import type { BrowserContext, Locator, Page } from "playwright-core";
import { launch } from "./chromium.js";

const [ourUrl = "", ourCode = "", theirUrl = "", theirCode = "", ourPort = ""] = process.argv.slice(2);
const MARKUP = `<img src=x onerror="document.title='run'"> &amp; <b>bold</b>`;
const NOTES = ["Harbour list\n• 20 m of rope\n• Lamp oil", "High tide is at 6:40. Leave the mooring by six."];
/** Exceptions in a page's script, and breaches of its Content-Security-Policy. */
const problems: string[] = [];

function button(within: Page | Locator, name: string): Locator {
  return within.getByRole("button", { name, exact: true });
}

function item(page: Page, text: string): Locator {
  return page.getByRole("listitem").filter({ hasText: text });
}

function linkIs(page: Page, state: string): Promise<void> {
  return page.getByRole("status").getByText(state).waitFor();
}

async function enter(page: Page, label: string, text: string): Promise<void> {
  const field = page.getByLabel(label, { exact: true });
  await field.fill(text);
  await field.press("Enter");
  await page.locator("[aria-busy]").waitFor({ state: "detached" });
}

/** Checks that the page fits a desktop and a phone. */
async function photograph(page: Page, name: string): Promise<void> {
  const folder = process.env["SCREENSHOTS"];
  await page.mouse.move(0, 0);
  for (const [device, width] of [["phone", 360], ["desktop", 1100]] as const) {
    await page.setViewportSize({ width, height: 700 });
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${name} is too wide`);
    if (folder === undefined) continue;
    for (const colorScheme of ["dark", "light"] as const) {
      await page.emulateMedia({ colorScheme });
      await page.screenshot({ path: path.join(folder, `${name}-${device}-${colorScheme}.png`), fullPage: true });
    }
  }
}

async function logIn(context: BrowserContext, url: string, code: string): Promise<Page> {
  const page = await context.newPage();
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (line) => /Content.Security.Policy|Trusted/.test(line.text()) && problems.push(line.text()));
  page.on("dialog", (dialog) => void dialog.accept());
  await page.goto(url);
  await enter(page, "Code", "sampel-sampel-sampel-sampel");
  await page.getByText("That is not the code").waitFor();
  await photograph(page, "login");
  await enter(page, "Code", code);
  await linkIs(page, "Live");
  assert.equal(await page.evaluate(() => document.cookie), "");
  await photograph(page, "empty");
  return page;
}

async function writeNotes(page: Page): Promise<void> {
  for (const text of [...NOTES, "a draft"]) await enter(page, "New note", text);
  await button(item(page, "a draft"), "Edit").press("Enter");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(MARKUP);
  await photograph(page, "editing");
  await page.keyboard.press("Enter");
  await item(page, MARKUP).waitFor();
}

/** The page finds the ship again by itself, and keeps what could not be sent. */
async function surviveRestart(page: Page): Promise<void> {
  console.log("kill the ship");
  await linkIs(page, "Offline");
  await enter(page, "New note", "written while it was down");
  await page.getByText("The ship cannot be reached").waitFor();
  console.log("start the ship");
  await linkIs(page, "Live");
  assert.equal(await page.getByLabel("New note").inputValue(), "written while it was down");
  await page.reload();
  await linkIs(page, "Live");
  assert.deepEqual(await page.locator("#note-list .text").allTextContents(), [MARKUP, NOTES[1], NOTES[0]]);
  await button(item(page, MARKUP), "Delete").click();
  await item(page, MARKUP).waitFor({ state: "detached" });
}

async function talk(ours: Page, theirs: Page): Promise<void> {
  await ours.bringToFront();
  await ours.getByLabel("This ship’s port").fill(ourPort);
  await button(ours, "Copy").click();
  await button(ours, "Copied").waitFor();
  const contact = await ours.evaluate(() => navigator.clipboard.readText());
  await enter(theirs, "A ship’s name and address", contact);
  await enter(theirs, "Message", MARKUP);
  await item(ours, MARKUP).waitFor();
  await item(theirs, MARKUP).getByText("Delivered").waitFor();
  assert.equal(await ours.locator("#message-list :is(img, b)").count(), 0);
  await button(ours, "Delete conversation").click();
  await ours.getByText("No conversations yet").waitFor();

  const lines = ["Ahoy! Are we still sailing tomorrow?", "We are. Meet me at the harbour at six.", "I’ll bring the coffee."];
  for (const [index, line] of lines.entries()) {
    const [sender, receiver] = index % 2 === 0 ? [theirs, ours] : [ours, theirs];
    await enter(sender, "Message", line);
    await item(receiver, line).waitFor();
    await item(sender, line).getByText("Delivered").waitFor();
  }
  await button(ours, "Copy").waitFor();
  await photograph(ours, "home");
}

/** Long lists come in pages, and a conversation that is not open counts what is new. */
async function pageThrough(page: Page): Promise<void> {
  await page.evaluate(async () => {
    for (let count = 1; count <= 52; count += 1) {
      await fetch("/~/apps/notes", { method: "POST", body: `["add", "note ${count}"]` });
      await fetch("/~/apps/messages", { method: "POST", body: `["receive", "message ${count}"]` });
    }
  });
  await page.getByText("52 new").waitFor();
  await page.reload();
  await item(page, "message 52").waitFor();
  for (const kind of ["note", "message"]) {
    assert.equal(await page.locator(`#${kind}-list li`).count(), 50);
    await button(page, `Show older ${kind}s`).click();
    await page.getByText(`${kind} 1`, { exact: true }).waitFor();
    assert.equal(await page.locator(`#${kind}-list li`).count(), 52);
  }
}

/** A page on another port gets the cookie sent, so only the ship's own check stops it. */
async function refuseOtherOrigin(context: BrowserContext): Promise<void> {
  const page = await context.newPage();
  const form = `<form method="post" action="${ourUrl}/~/logout"><button>Go</button></form>`;
  await page.route(`${theirUrl}/elsewhere`, (route) => route.fulfill({ contentType: "text/html", body: form }));
  await page.goto(`${theirUrl}/elsewhere`);
  await button(page, "Go").click();
  await page.getByText("a request from another site is refused").waitFor();
  await page.close();
}

async function main(): Promise<void> {
  const browser = await launch();
  try {
    const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"] });
    context.setDefaultTimeout(45_000);
    const ours = await logIn(context, ourUrl, ourCode);
    const theirs = await logIn(context, theirUrl, theirCode);
    await writeNotes(ours);
    await surviveRestart(ours);
    await talk(ours, theirs);
    await pageThrough(theirs);
    await refuseOtherOrigin(context);
    await button(ours, "Log out").click();
    await ours.getByLabel("Code").waitFor();
    assert.deepEqual(problems, []);
    console.log("all was seen");
  } finally {
    await browser.close();
  }
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
