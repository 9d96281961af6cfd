import assert from "node:assert/strict";

import type { Page } from "playwright-core";

import { codeIn, linkTo, native, press, showTab, visit, write } from "./harness.ts";

const PROGRAM = `Lamp :: { watts := 40, draw :: fn() => watts }
Led :: Lamp : { watts := 6 }
led := new Led()
println(led.watts)
println(led.draw())
`;

const texts = (page: Page, selector: string) => page.locator(selector).allTextContents();
const summary = (page: Page, text: string) => page.locator(".summary", { hasText: text }).waitFor();

visit("the table marks the rows that differ, names the choice, and follows the typing", async (page) => {
  await page.goto(linkTo(PROGRAM, "&models=python,java"));
  await summary(page, "2 models, 2 behaviours: 1 of 2 rows differs.");
  assert.deepEqual(await texts(page, ".agrees td"), ["6", "6"]);
  assert.deepEqual(await texts(page, ".differs td[data-models]"), ["6", "40"]);
  assert.deepEqual(await texts(page, ".causes li"), ["fields: python+fields=shadow gives the result of java Show it"]);
  await write(page, PROGRAM.replace("watts := 6", "colour := 6"));
  await summary(page, "no row differs");
});

visit("models are picked, and a choice is changed", async (page) => {
  await page.goto(linkTo(PROGRAM, "&models=java"));
  await summary(page, "1 model,");
  await page.getByRole("checkbox", { name: "ruby" }).check();
  await summary(page, "2 models");
  await press(page, "Show it");
  await summary(page, "3 models");
  await page.getByText("Change a choice of a model").click();
  await page.locator(".changer select").first().selectOption("java");
  await page.getByLabel("Becomes").selectOption("shared");
  await press(page, "Add");
  await summary(page, "4 models");
  assert.deepEqual(await texts(page, "thead .chips"), ["ruby java+fields=shared ", "java ruby+fields=shadow "]);
  await page.getByRole("checkbox", { name: "ruby+fields=shadow" }).uncheck();
  await summary(page, "3 models");
});

visit("a model and its changed twin are told apart by that change", async (page) => {
  await page.goto(linkTo(PROGRAM, "&models=java+fields=shared,java"));
  await summary(page, "2 behaviours");
  assert.deepEqual(await texts(page, ".causes li"), ["fields: java+fields=shared and java differ in nothing else "]);
});

visit("reading a file is refused in Compare and Objects as in a run", async (page) => {
  await page.goto(linkTo('import io\nio.read("a.txt")', "&models=java"));
  await page.locator(".by-model", { hasText: "not-allowed at line 2" }).waitFor();
  await showTab(page, "Objects");
  await page.locator(".answer .problem", { hasText: "the playground has no files" }).waitFor();
});

visit("an endless program and a broken one are reported", async (page) => {
  await page.goto(linkTo("while true\n    println(1)\nend while", "&models=yalo,python"));
  await page.locator(".by-model", { hasText: "limit at line" }).waitFor();
  await write(page, "x := (");
  await page.locator(".answer .problem", { hasText: "error[syntax]" }).waitFor();
});

visit("an error that ended a run names its line once, as a link", async (page) => {
  await page.goto(linkTo('println(1)\nthrow "no"\nprintln(2)', "&models=java"));
  const failure = page.locator(".by-model dd");
  assert.equal(await failure.textContent(), "error at line 2: no");
  await failure.getByRole("button", { name: "line 2" }).click();
  assert.equal(await page.locator(".cm-focused .cm-activeLine").textContent(), 'throw "no"');
});

visit("the views that give a program no input say so, if it has some", async (page) => {
  const caveat = page.getByText("Only Run reads what is under Input.");
  for (const view of ["compare", "objects"]) {
    for (const input of ["", "Ada"]) {
      await page.goto("about:blank");
      await page.goto(linkTo(PROGRAM, `&view=${view}&input=${input}`));
      await page.locator(".results, .drawings").waitFor();
      assert.equal(await caveat.isVisible(), input !== "", `${view} with "${input}"`);
    }
  }
});

visit("an object is drawn once for each way in which it is built", async (page) => {
  await page.goto(linkTo(PROGRAM, "&models=python,ruby,java&view=objects"));
  await page.locator(".drawings").waitFor();
  assert.deepEqual(await texts(page, "figcaption"), ["python ruby ", "java "]);
  assert.deepEqual(await texts(page, "rect.slot + text"), ["watts = 6", "watts = 40", "watts = 6"]);
  const explained = native(["explain", "-", "led", "--semantics", "java"], PROGRAM).output;
  assert.equal(await page.locator(".drawings pre").last().textContent(), explained);
  await page.getByRole("combobox", { name: "Object" }).selectOption("Lamp");
  await page.getByRole("img", { name: "The layers and members of Lamp" }).first().waitFor();
  await write(page, "println(1)");
  await page.getByText("builds no object").waitFor();
  await write(page, "while true, end\nA :: { }");
  assert.match(await page.locator(".answer .problem").innerText(), /error\[limit\][^]*install `yalo`/);
});

visit("each language's source is the command's", async (page) => {
  await page.goto(linkTo(PROGRAM, "&view=export"));
  const titles = { python: "Python", javascript: "JavaScript", ruby: "Ruby", java: "Java", cpp: "C++", scala: "Scala" };
  for (const [language, title] of Object.entries(titles)) {
    await page.getByRole("combobox", { name: "Language" }).selectOption(language);
    const shown = await page.getByRole("region", { name: `The program in ${title}`, exact: true }).textContent();
    assert.equal(shown, native(["export", "-", "--to", language], PROGRAM).output.trimEnd());
  }
  await write(page, "A :: { x := 1 }\nB :: A overlay { x := 2 }");
  await page.locator(".answer .problem", { hasText: "overlay" }).waitFor();
});

visit("differ finds the command's programs, which open in the editor", async (page) => {
  const found = (...words: string[]) => native(["differ", "java", "java+fields=shared", ...words]).output;
  const shown = () => page.locator('[aria-busy="false"] .listing').textContent();
  await page.goto(linkTo("", "&models=java,java+fields=shared"));
  await showTab(page, "Differ");
  assert.equal(await shown(), found().trimEnd());
  await press(page, "Search again");
  assert.equal(await shown(), found("--seed", "2").trimEnd());
  await press(page, "Open in the editor");
  await summary(page, "2 models, 2 behaviours");
  assert.equal(await codeIn(page), found("--seed", "2"));
});
