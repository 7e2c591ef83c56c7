// Logs in through the login page in headless Chromium. Usage: browser.js URL CODE LOOPBACK_URL
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import path from "node:path";
import { chromium, type Page } from "playwright-core";

const [url = "", code = "", loopbackUrl = ""] = process.argv.slice(2);

/** No name or address but the ship's resolves, and no proxy is used, so only it can be reached. */
const FLAGS = [
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  "--no-proxy-server",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function findChromium(): string {
  const folders = (process.env["PATH"] ?? "").split(path.delimiter);
  const found = folders.map((folder) => path.join(folder, "chromium")).find(existsSync);
  return found ?? assert.fail("there is no chromium on PATH");
}

async function submit(page: Page, password: string): Promise<void> {
  await page.fill("input[type=password]", password);
  await page.click("button[type=submit]");
}

async function main(): Promise<void> {
  const browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(120_000);
    const secret = "/~/scry/hood/kiln/pikes.json";
    assert.equal((await page.goto(url + secret))?.status(), 403);

    await page.goto(`${url}/~/login?redirect=${secret}`);
    await submit(page, "sampel-sampel-sampel-sampel");
    await page.getByText("Key is incorrect").waitFor();
    await submit(page, code);
    await page.waitForURL(url + secret);
    assert.match(await page.innerText("body"), /"base"/);

    // A page's request to the loopback port is sent, and refused.
    const answered = page.waitForResponse(`${loopbackUrl}/`);
    await page.evaluate((target: string) => {
      const form = Object.assign(document.createElement("form"), { method: "post", action: target });
      document.body.appendChild(form).submit();
    }, loopbackUrl);
    assert.equal((await answered).status(), 403);
    console.log("logged in through the page");
  } finally {
    await browser.close();
  }
}

void main();
