import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";

import type { Locator } from "playwright-core";

import { codeIn, dist, native, outputOf, root, site, visit, write } from "./harness.ts";

const PAGES = readdirSync(dist).filter((name) => name.endsWith(".html"));
const press = (example: Locator, name: string) => example.getByRole("button", { name, exact: true }).click();

interface NativeComparison {
  groups: string[][];
  rows: {
    differs: boolean;
    cells: { reached: boolean; events: { output?: string; error?: string; message?: string; caught?: boolean }[] }[];
    causes: { changes: { model: string }[] }[];
  }[];
}

function linesOf({ reached, events }: NativeComparison["rows"][0]["cells"][0]) {
  const lines = events.flatMap(({ output, error, message, caught }) => {
    return (
      output?.replace(/\n$/, "").split("\n") ?? `${caught ? "caught" : "error"}: ${error === "error" ? message : error}`
    );
  });
  return lines.length > 0 ? lines : [reached ? "(no output)" : "(not reached)"];
}

visit("each lesson's table is the native command's", async (page) => {
  const manual = readFileSync(`${root}/docs/inheritance.md`, "utf8");
  const lessons = [...manual.matchAll(/<!-- table: (\S+) --models (\S+) -->/g)];
  assert.equal(lessons.length, readdirSync(`${root}/examples/study`).length);
  await page.goto(`${site}lessons.html`);
  for (const [position, [, file = "", models = ""]] of lessons.entries()) {
    const lesson = page.locator('.example:not([data-models=""])').nth(position);
    await press(lesson, "Compare");
    await lesson.locator(".results").waitFor();
    const shown = await lesson.locator(".results").evaluate((table) => ({
      groups: [...table.querySelectorAll("thead .chips")].map((chips) => chips.textContent.trim().split(" ")),
      rows: [...table.querySelectorAll("tbody")].map((row) => ({
        differs: row.className === "differs",
        cells: [...row.querySelectorAll("td > div")].map((cell) => [...cell.children].map((line) => line.textContent)),
        causes: [...row.querySelectorAll("li")].map((cause) => /(\S+) gives the result/.exec(cause.textContent)?.[1]),
      })),
    }));
    const { groups, rows } = JSON.parse(
      native(["compare", file, "--models", models, "--json"]).output,
    ) as NativeComparison;
    const expected = rows.map(({ differs, cells, causes }) => {
      return {
        differs,
        cells: cells.map(linesOf),
        causes: causes.flatMap(({ changes }) => changes.map(({ model }) => model)),
      };
    });
    assert.deepEqual(shown, { groups, rows: expected }, file);
  }
});

visit("each example of the manual prints in place what the command prints in its sandbox", async (page) => {
  let count = 0;
  for (const name of PAGES) {
    await page.goto(site + name);
    for (const example of await page.locator(".example").all()) {
      const code = (await example.locator("pre").textContent()) ?? "";
      await example.getByRole("button", { name: "Run" }).dispatchEvent("click");
      const status = await example.locator(".status", { hasText: /^(Finished|Ended)/ }).textContent();
      const expected = native(["--sandbox", "-e", code]);
      assert.equal((await example.locator(".log > .output").allTextContents()).join(""), expected.output, code);
      assert.equal(status?.startsWith("Finished"), expected.status === 0, code);
      count += 1;
    }
  }
  const sources = [
    "LANGUAGE.md",
    ...readdirSync(`${root}/docs`)
      .filter((name) => name.endsWith(".md"))
      .map((name) => `docs/${name}`),
  ];
  assert.equal(
    count,
    sources.flatMap((source) => readFileSync(`${root}/${source}`, "utf8").match(/^ *```yalo$/gm) ?? []).length,
  );
});

visit("an example is edited in place, and opens in the playground", async (page) => {
  await page.goto(`${site}tour.html`);
  const example = page.locator(".example").first();
  await press(example, "Edit");
  await write(page, 'println("changed")');
  await press(example, "Run");
  assert.equal(await outputOf(page), "changed\n");
  await example.locator('a[href*="changed"]').click();
  assert.equal(await outputOf(page), "changed\n");
  assert.equal(await codeIn(page), 'println("changed")');
});

visit("search finds a function, a misspelt word and an operator", async (page) => {
  await page.goto(`${site}tour.html`);
  await page.keyboard.press("/");
  const [box, results] = [page.getByRole("searchbox"), page.locator(".search li")];
  await box.fill("linearizaton");
  await results.locator("mark", { hasText: "linearization" }).first().waitFor();
  await box.fill("*::");
  await results.locator("mark", { hasText: "*::" }).first().waitFor();
  await box.fill("<b>zzzqqq");
  await page.getByText("Nothing was found for “<b>zzzqqq”.").waitFor();
  await box.fill("pow_mod");
  await results.locator("mark", { hasText: "pow_mod" }).first().waitFor();
  await page.keyboard.press("Enter");
  await page.waitForURL(/library\.html#(math|big)-/);
});

visit("a search for a function leads to the row that defines it", async (page) => {
  const definitions = {
    split: /^split\(/,
    "regex split": /^split\(pattern/,
    "json.parse": /^parse\(text\)Maps/,
    round: /round\(number\)/,
  };
  for (const [query, definition] of Object.entries(definitions)) {
    await page.goto(`${site}tour.html`);
    await page.keyboard.press("/");
    await page.getByRole("searchbox").fill(query);
    await page.locator(".search li a").first().click();
    const row = page.locator("tr:target");
    await row.waitFor();
    assert.match((await row.locator("td").allTextContents()).join(""), definition);
    const [header, box] = [await page.locator(".top").boundingBox(), await row.boundingBox()];
    assert(header && box && header.height <= box.y && box.y < 400, `${query} is at ${box?.y}`);
  }
});
