import assert from "node:assert/strict";

import type { Page } from "playwright-core";

import { codeIn, linkTo, native, outputOf, press, run, served, showTab, site, visit, write } from "./harness.ts";

const status = (page: Page) => page.locator(".status").innerText();

visit("a link opens its program and runs it", async (page) => {
  const code = 'println("a + b & c = 100% #", 6 * 7, " é😀")';
  assert.equal(await run(page, code), "a + b & c = 100% #42 é😀\n");
  assert.equal(await codeIn(page), code);
  assert.match(await status(page), /^Finished under yalo/);
});

visit("a program runs under the chosen model", async (page) => {
  const code = "A :: { x := 1, get :: fn() => x }\nB :: A : { x := 2 }\nprintln(new B().get())";
  assert.equal(await run(page, code, "&run=java"), "1\n");
  await page.getByLabel("Model to run under").selectOption("python");
  await press(page, "Run");
  assert.equal(await outputOf(page), "2\n");
});

visit("output comes before the end, and Stop ends an endless loop", async (page) => {
  await page.goto(linkTo('print("started")\nwhile true\nend while'));
  await page.locator(".log", { hasText: "started" }).waitFor();
  assert.match(await status(page), /^Running/);
  await press(page, "Stop");
  assert.equal(await status(page), "Stopped.");
  await write(page, "println(1 + 1)");
  await page.keyboard.press("Control+Enter");
  assert.equal(await outputOf(page), "2\n");
});

visit("output comes before a sleep, which Stop ends", async (page) => {
  await page.goto(linkTo('import time\nprintln("a")\ntime.sleep(0.1)\nprintln("b")\ntime.sleep(1000)'));
  await page.locator(".log", { hasText: "b" }).waitFor();
  await press(page, "Stop");
  assert.equal(await outputOf(page), "a\nb\n");
});

visit("a flood of output is cut off, however it is made", async (page) => {
  const lines = await run(page, 'while true\n    println("line")\nend while');
  assert(lines.startsWith(`${"line\n".repeat(10_000)}error[limit]: the program printed more than`), lines.slice(-400));
  const floods = [
    'print("é".repeat(5_000_000))',
    'while true, print("x"), input(), end',
    'import io\nwhile true, print("x"), io.stderr.write("e"), print("y"), end',
  ];
  for (const flood of floods) {
    assert.match((await run(page, flood)).slice(-600), /error\[limit\]: the program printed more/, flood);
    assert((await page.locator(".log > *").count()) < 2_500, flood);
  }
  assert.equal(await run(page, "for n in [1, 10_000], println(), end"), "\n".repeat(10_000));
});

visit("memory and recursion have limits", async (page) => {
  const hoard = await run(page, 'all := []\nwhile true, all.push("x".repeat(10_000_000)), end');
  assert.match(hoard, /error\[limit\]: the program needs more than/);
  assert.doesNotMatch(hoard, /--max/);
  assert.match(await run(page, "f :: fn(n) => 1 + f(n + 1)\nf(1)"), /error\[stack-overflow\]/);
});

visit("an error reads as the command's does, and links to its line", async (page) => {
  const code = 'println("before")\n\nx := "😀" + [1][5]\n';
  await run(page, code);
  const expected = native(["-e", code]).errors.replaceAll("<command line>", "main.yalo");
  assert.equal((await page.locator(".problem > *").allTextContents()).join("\n"), expected.trimEnd());
  assert.match(await status(page), /^Ended with status 1/);
  await page.getByRole("button", { name: /^main\.yalo:3:/ }).click();
  await page.keyboard.insertText("HERE");
  assert.match(await codeIn(page), /\nx := "😀" \+ HERE\[1\]/);
});

visit("a warning comes folded, before the output", async (page) => {
  await run(page, "A :: { x := 1, get :: fn() => x }\nB :: A : { x := 2 }\nprintln(B.get())");
  assert.match(await page.locator(".log").innerText(), /^warning\[shadowed-field\].*\n1\n?$/);
  await page.locator(".warning summary").click();
  await page.getByRole("button", { name: "main.yalo:2:12" }).waitFor();
});

visit("what needs files, processes or the network says so", async (page) => {
  const uses = [
    'import io\nio.read("a.txt")',
    'import io\nio.write("a.txt", "")',
    'import os\nos.run(["ls"])',
    `import http\nhttp.get("${site}")`,
  ];
  for (const code of uses)
    assert.match(await run(page, code), /error\[not-allowed\][^]*the playground has no files/, code);
});

visit("a program reads the Input box, the clock and fresh random numbers", async (page) => {
  await run(page, 'println("Hello, ", input())');
  await page.getByText("Input", { exact: true }).click();
  await page.getByLabel("Standard input").fill("Ada\n");
  await press(page, "Run");
  assert.equal(await outputOf(page), "Hello, Ada\n");
  const before = Date.now() / 1000;
  const now = Number(await run(page, "import time\nprintln(time.now())"));
  assert(before <= now && now <= Date.now() / 1000, String(now));
  const draw = "import random\nprintln(random.int(1, 1_000_000_000_000))";
  assert.match(await run(page, draw), /^\d+\n$/);
  assert.notEqual(await run(page, draw), await run(page, draw));
});

visit("markup stays text in every view", async (page) => {
  const markup = "</pre></svg><img id=planted src=x onerror=alert(1)><script>alert(1)</script>&amp;";
  const code = `| ${markup}\nA :: { x := "<b id=planted>" }\nB :: A : { x := "${markup}" }\nb := new B()\nprintln("${markup}")\n`;
  const assertText = async (place: string, text: string) => {
    await page.locator(place, { hasText: text }).first().waitFor({ state: "attached" });
    assert.equal(await page.locator("#planted, body script").count(), 0, place);
  };
  await run(
    page,
    `${code}throw "${markup}"`,
    `&models=java,python,${encodeURIComponent("<b id=planted>")}&view=output`,
  );
  await assertText("#notice", "<b id=planted>");
  await assertText(".log .output", markup);
  await assertText(".problem", markup);
  await showTab(page, "Compare");
  await assertText(".results td", "</svg><img id=planted");
  await assertText(".by-model dd", markup);
  await write(page, code);
  await showTab(page, "Objects");
  await assertText(".drawings svg", "<b id=planted>");
  await showTab(page, "Export");
  await assertText(".source", markup);
  await press(page, "Examples");
  await assertText(".opener", "</pre></svg><img id=planted");
});

visit("the whole engine is fetched only for a program that needs it, whose output comes once", async (page) => {
  const hasWhole = () => served.some((file) => file.includes("/whole-"));
  served.length = 0;
  assert.equal(await run(page, 'import json\nimport task\nprintln(json.parse("[1]"))'), "[1]\n");
  assert.equal(hasWhole(), false);
  const code = 'import time\nprintln("first")\ntime.sleep(0.2)\nprintln(time.format(0, "%H:%M", "Asia/Tokyo"))';
  assert.equal(await run(page, code), "first\n09:00\n");
  assert.equal(hasWhole(), true);
});

visit("an engine that fails to load says so, and is tried again", async (page) => {
  await page.route("**/*.wasm", (route) => route.fulfill({ status: 503 }));
  assert.match(await run(page, "println(1)"), /the engine could not be loaded.*503/);
  await page.unrouteAll();
  await press(page, "Run");
  assert.equal(await outputOf(page), "1\n");
});
