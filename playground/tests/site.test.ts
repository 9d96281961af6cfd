import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import type { Page } from "playwright-core";

import { dist, outputOf, press, root, served, showTab, site, visit } from "./harness.ts";

const PAGES = readdirSync(dist).filter((name) => name.endsWith(".html"));
const ANSWERS = { Compare: ".results", Objects: ".drawings", Export: ".source", Differ: ".listing" };

async function inEveryView(page: Page, look: (view: string) => Promise<void> = async () => undefined) {
  await page.goto(site);
  await press(page, "Run");
  await outputOf(page);
  await look("Output");
  for (const [view, answer] of Object.entries(ANSWERS)) {
    await showTab(page, view);
    await page.locator(answer).waitFor();
    await look(view);
  }
}

visit("a first visit, through every view, downloads at most 1.5 MB gzipped", async (page) => {
  served.length = 0;
  await inEveryView(page);
  const files = [...new Set(served)];
  const bytes = files.reduce((sum, file) => sum + gzipSync(readFileSync(file)).length, 0);
  console.log(`a first visit downloads ${bytes} bytes gzipped`);
  assert(files.some((file) => file.endsWith(".wasm")));
  assert(bytes <= 1_500_000, `${bytes} bytes`);
});

visit(
  "nothing is wider than a small phone",
  async (page) => {
    const assertFits = async (what: string) => {
      const excess = await page.evaluate(() =>
        [document.documentElement, document.getElementById("panel")].map((it) =>
          it ? it.scrollWidth - it.clientWidth : 0,
        ),
      );
      assert.deepEqual(excess, [0, 0], what);
    };
    await inEveryView(page, assertFits);
    for (const name of PAGES) {
      await page.goto(site + name);
      await assertFits(name);
    }
  },
  { viewport: { width: 340, height: 640 }, hasTouch: true },
);

visit(
  "on a phone, choosing a view brings its answer into sight",
  async (page) => {
    for (const [view, answer] of Object.entries(ANSWERS)) {
      await page.goto("about:blank");
      await page.goto(site);
      await showTab(page, view);
      const box = await page.locator(answer).boundingBox();
      assert(box && 0 < box.y && box.y < 500, `${view} starts at ${box?.y}`);
    }
  },
  { viewport: { width: 390, height: 700 }, hasTouch: true },
);

visit(
  "the page follows the system's dark setting until the reader chooses",
  async (page) => {
    const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
    await page.goto(site);
    assert.equal(await isDark(), true);
    await press(page, "Switch between light and dark");
    await page.goto(`${site}manual.html`);
    assert.equal(await isDark(), false);
  },
  { colorScheme: "dark" },
);

void test("every link between the pages leads somewhere", () => {
  const texts = new Map([...PAGES, "licences.txt"].map((name) => [name, readFileSync(`${dist}/${name}`, "utf8")]));
  const links = [...texts].flatMap(([from, html]) =>
    [...html.matchAll(/<a [^>]*href="([^":]*)"/g)].map(([, to = ""]) => ({ from, to })),
  );
  const dead = links.filter(({ from, to }) => {
    const [file, id] = to.split("#");
    return !texts.get(file || from)?.includes(id ? ` id="${id}"` : "");
  });
  assert(links.length > 300);
  assert.deepEqual(dead, []);
});

void test("the site does not tell where it was built", () => {
  for (const name of readdirSync(`${dist}/assets`)) {
    const contents = readFileSync(`${dist}/assets/${name}`);
    for (const folder of [`${root}/`, ".cargo/registry"]) assert(!contents.includes(folder), `${name} holds ${folder}`);
  }
});
