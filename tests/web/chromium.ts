// Headless Chromium that can reach nothing but 127.0.0.1.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import path from "node:path";
import { chromium, type Browser } from "playwright-core";

export function launch(): Promise<Browser> {
  const files = (process.env["PATH"] ?? "").split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  return chromium.launch({
    executablePath: files.find(existsSync) ?? assert.fail("there is no chromium on PATH"),
    // Playwright already turns off Chromium's own traffic.
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server", "--disable-gpu"],
  });
}
