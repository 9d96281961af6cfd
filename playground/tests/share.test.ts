import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";

import type { Page } from "playwright-core";

import { codeIn, linkTo, outputOf, press, root, run, showTab, site, visit, write } from "./harness.ts";

const PACKED =
  "eJxzVLCyUqhWqFCwslUw1FFITy0BCaTlaWgq2NoBhWu5nEACjgpwVUZAsYKizLySnDwNpcMrFZR0FPJSyxWcNDT1gLo1NDW5AHlMFb4";
const LANGUAGES = ["python", "javascript", "ruby", "java", "cpp", "scala"];

/** People have stored links like these. Add to the list, and never change an entry. */
const LINKS_FOR_EVER = [
  { link: "#code=println(%22hello%22)", output: "hello\n", view: "Output", models: LANGUAGES },
  { link: "#code=println(1+2,%22&a=b%22)", output: "3&a=b\n", view: "Output", models: LANGUAGES },
  {
    link: "#code=println%281%29%0D%0Aprintln%282%29&models=languages,yalo",
    output: "1\n2\n",
    view: "Compare",
    models: [...LANGUAGES, "yalo"],
  },
  {
    link: "#v=1&view=objects&models=cpp%2Bfields%3Dshared&input=a%26b%0A&code=print(input())",
    output: "a&b",
    view: "Objects",
    models: ["cpp+fields=shared"],
  },
  {
    link: `#z=${PACKED}&run=java+fields=shared&models=python,java&view=export&v=1`,
    output: "é 2\n",
    view: "Export",
    models: ["python", "java"],
  },
];

async function chosenModels(page: Page) {
  await showTab(page, "Compare");
  return page.locator(".toggle :checked + span").allTextContents();
}

async function sharedLink(page: Page) {
  await press(page, "Share");
  await page.getByText("The link is copied").waitFor();
  return page.evaluate(() => navigator.clipboard.readText());
}

async function open(page: Page, address: string) {
  await page.goto("about:blank");
  await page.goto(address);
  await page.getByRole("tab", { selected: true }).waitFor();
}

visit("every link of the first version opens", async (page) => {
  for (const { link, output, view, models } of LINKS_FOR_EVER) {
    await open(page, `${site}index.html${link}`);
    assert.equal(await page.getByRole("tab", { selected: true }).textContent(), view, link);
    await showTab(page, "Output");
    assert.equal(await outputOf(page), output, link);
    assert.deepEqual(await chosenModels(page), models, link);
    assert.equal(await page.locator("#notice").textContent(), "", link);
  }
});

visit("the links in the manual open", async (page) => {
  const links = readFileSync(`${root}/docs/playground.md`, "utf8").match(/^index\.html#\S+/gm) ?? [];
  assert(links.length > 0);
  for (const link of links) {
    await open(page, site + link);
    await showTab(page, "Output");
    assert.doesNotMatch(await outputOf(page), /^$|error/, link);
    assert.equal(await page.locator("#notice").textContent(), "", link);
  }
});

visit("a shared link brings back the program and its models, short or long", async (page) => {
  const short = 'println("&models=x % + # é😀 (it\'s)")';
  for (const [code, form] of [
    [short, "#code="],
    [`${short} | ${"long ".repeat(400)}.`, "#z="],
  ] as const) {
    await open(page, linkTo("", "&models=java+fields=shared,odl"));
    await write(page, code);
    const link = await sharedLink(page);
    assert(link.startsWith(`${site}index.html${form}`), link);
    await page.evaluate(() => localStorage.clear());
    await open(page, link);
    assert.equal(await codeIn(page), code);
    assert.deepEqual(await chosenModels(page), ["odl", "java+fields=shared"]);
  }
});

visit("the address follows the typing, and a new one is opened", async (page) => {
  await run(page, "println(1)");
  await write(page, "println(2)");
  await page.waitForURL(/#code=println%282%29&models=python/);
  await page.goto(linkTo("println(3)"));
  await page.locator(".log", { hasText: "3" }).waitFor();
  await page.goBack();
  await page.locator(".cm-line", { hasText: "println(2)" }).waitFor();
});

visit("a draft survives a reload, a new visit, a link and an example", async (page) => {
  await run(page, "println(1)");
  await write(page, "mine := 1");
  await page.reload();
  assert.equal(await codeIn(page), "mine := 1");
  await run(page, "println(2)");
  await open(page, site);
  assert.equal(await codeIn(page), "mine := 1");
  await press(page, "Examples");
  await press(page, "The diamond");
  await page.locator(".results").waitFor();
  await write(page, "second := 2");
  await press(page, "Examples");
  await page.getByRole("button", { name: "mine := 1" }).click();
  await page.locator(".cm-line", { hasText: "mine := 1" }).waitFor();
});

visit("two tabs that edit one draft both keep their work", async (page) => {
  await open(page, site);
  await write(page, "start := 0");
  const other = await page.context().newPage();
  await open(other, site);
  await write(other, "theirs := 2");
  await other.reload();
  await write(page, "ours := 1");
  await Promise.all([page.reload(), other.reload()]);
  assert.deepEqual([await codeIn(page), await codeIn(other)], ["ours := 1", "theirs := 2"]);
});

visit("a tab that only changes its view leaves another tab's input alone", async (page) => {
  await open(page, site);
  await write(page, "println(input())");
  await showTab(page, "Output");
  const other = await page.context().newPage();
  await open(other, site);
  await other.getByText("Input", { exact: true }).click();
  await other.getByLabel("Standard input").fill("kept");
  await other.reload();
  await showTab(page, "Export");
  await open(other, site);
  await showTab(other, "Output");
  assert.equal(await other.getByLabel("Standard input").inputValue(), "kept");
});

visit("a draft of the first version opens, and a broken one is passed over", async (page) => {
  await open(page, site);
  await page.evaluate(() => {
    const draft = '{"code":"print(input())","input":"in","model":"ruby","models":["cpp"],"view":"output","savedAt":1}';
    localStorage.setItem("yalo.draft.1.1-2", draft);
    localStorage.setItem("yalo.draft.1.3-4", "{");
  });
  await open(page, site);
  await press(page, "Run");
  assert.equal(await outputOf(page), "in");
  assert.equal(await page.getByLabel("Model to run under").inputValue(), "ruby");
  assert.deepEqual(await chosenModels(page), ["cpp"]);
});

visit("a browser that stores nothing says so, and still runs", async (page) => {
  await page.addInitScript('Object.defineProperty(window, "localStorage", { get() { throw new Error("denied"); } })');
  await open(page, site);
  await write(page, "println(5)");
  await page.locator("#notice", { hasText: "will not store your draft" }).waitFor();
  await press(page, "Run");
  assert.equal(await outputOf(page), "5\n");
});

visit("a damaged link gives a message, and the page still works", async (page) => {
  const packed = (bytes: Buffer) => `#z=${deflateSync(bytes).toString("base64url")}`;
  const damaged = [
    ["#code=println(%2", /starts no character/],
    ["#code=%FF", /starts no character/],
    [`#z=${PACKED.slice(0, -8)}`, /cut short or changed/],
    [`#z=${PACKED.replace(/.{4}$/, "AAAA")}`, /cut short or changed/],
    ["#z=***", /cut short or changed/],
    [packed(Buffer.from([0xff])), /cut short or changed/],
    [packed(Buffer.alloc(5 << 20, " ")), /more than 4 MB/],
    ["#cod", /holds no program/],
    ["#code=1&code=2", /twice/],
    [`#code=1&z=${PACKED}`, /two programs/],
    ["#code=1&v=2", /newer playground/],
    ["#code=1&v=x", /version/],
    ["#code=1&models=java,pyth", /“pyth”, which is not a model/],
    ["#code=1&run=java+fields=odd", /not a model/],
    ["#code=1&view=comp", /a view/],
  ] as const;
  for (const [link, message] of damaged) {
    await open(page, `${site}index.html${link}`);
    assert.match(await page.locator("#notice .lasting").innerText(), message, link);
  }
  await write(page, "println(1)");
  await press(page, "Run");
  assert.equal(await outputOf(page), "1\n");
});
