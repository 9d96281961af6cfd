// A server for dist/, a browser, and the native command to compare with.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join, resolve } from "node:path";
import { after, test } from "node:test";

import { type BrowserContextOptions, chromium, type Page } from "playwright-core";

export const root = resolve(import.meta.dirname, "../..");
export const dist = `${root}/playground/dist`;
const FOLDER = "/some/class%20notes/";

/** Like many servers, it knows no type for WebAssembly. */
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

export const served: string[] = [];
const server = createServer(({ url = "" }, response) => {
  const file = join(dist, url.slice(FOLDER.length) || "index.html");
  if (!url.startsWith(FOLDER) || !existsSync(file)) return void response.writeHead(404).end();
  served.push(file);
  response
    .writeHead(200, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" })
    .end(readFileSync(file));
});
await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
export const site = `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`;

const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
assert(executablePath, "there is no `chromium` on PATH; install it, or name a browser in CHROMIUM");
export const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });

after(async () => {
  await browser.close();
  server.close();
});

/** A test with a new visitor. It also fails if a script throws, or if anything is asked of another site. */
export function visit(name: string, work: (page: Page) => Promise<void>, options: BrowserContextOptions = {}) {
  void test(name, async () => {
    const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
    context.setDefaultTimeout(60_000);
    const faults: string[] = [];
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on("request", (request) => request.url().startsWith(site) || faults.push(`it asked for ${request.url()}`));
    context.on(
      "console",
      (message) => message.text().includes("Content Security Policy") && faults.push(message.text()),
    );
    try {
      await work(await context.newPage());
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}

export const linkTo = (code: string, rest = "") => `${site}index.html#code=${encodeURIComponent(code)}${rest}`;
export const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();
export const showTab = (page: Page, name: string) => page.getByRole("tab", { name }).click();
export const codeIn = async (page: Page) => (await page.locator(".cm-line").allTextContents()).join("\n");

export async function write(page: Page, code: string) {
  await page.getByRole("textbox", { name: "Program" }).focus();
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(code);
}

/** All that the output holds once the run has ended. */
export async function outputOf(page: Page) {
  await page.locator(".status", { hasText: /^(Finished|Ended|Stopped)/ }).waitFor({ state: "attached" });
  return (await page.locator(".log").textContent()) ?? "";
}

export async function run(page: Page, code: string, rest = "") {
  await page.goto("about:blank");
  await page.goto(linkTo(code, rest));
  return outputOf(page);
}

export function native(words: string[], input = "") {
  assert(process.env.YALO, "YALO must name the native command; `playground/test` sets it");
  const { stdout, stderr, status, error } = spawnSync(process.env.YALO, words, {
    cwd: root,
    input,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  assert.ifError(error);
  return { output: stdout, errors: stderr, status };
}
