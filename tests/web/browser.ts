// Logs in through the login page in headless Chromium. Usage: browser.js URL CODE LOOPBACK_URL
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { launch } from "./chromium.js";

const [url = "", code = "", loopbackUrl = ""] = process.argv.slice(2);

async function submit(page: Page, password: string): Promise<void> {
  await page.fill("input[type=password]", password);
  await page.click("button[type=submit]");
}

async function main(): Promise<void> {
  const browser = await launch();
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
