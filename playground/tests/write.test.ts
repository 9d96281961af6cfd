import assert from "node:assert/strict";

import { codeIn, native, outputOf, press, run, site, visit, write } from "./harness.ts";

visit("errors and warnings are marked in place, under the chosen model", async (page) => {
  await run(page, 'total := 1\nprintln("😀", totl)\n');
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "totl");
  await page.locator(".cm-lintRange-error").hover();
  assert.match(await page.locator(".cm-diagnostic").innerText(), /totl is not defined\nhelp: did you mean total\?/);

  await write(page, "A :: { x := 1, get :: fn() => x }\nB :: A : { x := 2 }\nprintln(B.get())");
  assert.equal(await page.locator(".cm-lintRange-warning").textContent(), "x");
  await page.getByLabel("Model to run under").selectOption("python");
  await page.locator(".cm-lintRange").waitFor({ state: "detached" });
});

visit("completion offers an object's inherited members", async (page) => {
  await run(page, "A :: { height := 1 }\nB :: A : { width := 2 }\n");
  await page.getByRole("textbox", { name: "Program" }).focus();
  await page.keyboard.press("Control+End");
  await page.keyboard.type("B.");
  await page.locator(".cm-completionLabel").first().waitFor();
  assert.deepEqual(await page.locator(".cm-completionLabel").allTextContents(), ["height", "width"]);
  await page.locator(".cm-completionLabel", { hasText: "width" }).click();
  assert.match(await codeIn(page), /\nB\.width$/);
});

visit("pointing at a name tells what it is", async (page) => {
  await run(page, "A :: { }\n| The child.\nChild :: A : { }\n");
  await page.locator(".tok-type", { hasText: "Child" }).hover();
  assert.match(await page.locator(".about-name").innerText(), /The child\.\s+Lineage: A : Child/);
});

visit("typing indents blocks, and closes them", async (page) => {
  await run(page, "");
  await page.getByRole("textbox", { name: "Program" }).focus();
  await page.keyboard.type(
    "for n in [1, 2]\nif n > 1\nending := 1\nelse\nx := if n then 1 else 2\n\nend\nend\nA :: {\ny := 1",
  );
  const lines = [
    "for n in [1, 2]",
    "    if n > 1",
    "        ending := 1",
    "    else",
    "        x := if n then 1 else 2",
    "",
    "    end",
    "end",
  ];
  assert.equal(await codeIn(page), [...lines, "A :: {", "    y := 1", "}"].join("\n"));
});

visit("Format does what the command does, or says why not", async (page) => {
  const code = "A::{\nx:=1+2\n      f::fn(a,b)=>a*b\n}\n\n\n\n";
  await run(page, code);
  await press(page, "Format");
  await page.getByText("Formatted.").waitFor();
  assert.equal(await codeIn(page), native(["fmt", "-"], code).output);
  await write(page, "x := (");
  await press(page, "Format");
  await page.locator("#notice", { hasText: "error[syntax]" }).waitFor();
  assert.equal(await codeIn(page), "x := (");
});

visit("the highlighting follows strings and comments", async (page) => {
  await run(
    page,
    'x := "a | \\(f("in", (1))) b" | c "d"\n|* e\nf *| if r"\\" 3_dig 0x1F y.end\n"""g\nh"""\n"open\nnew',
  );
  const coloured = (name: string) =>
    page
      .locator(`.cm-line .tok-${name}`)
      .allTextContents()
      .then((parts) => parts.join(""));
  assert.equal(await coloured("comment"), '| c "d"|* ef *|');
  assert.equal(await coloured("string"), '"a | \\("in") b"r"\\""""gh""""open');
  assert.equal(await coloured("keyword"), "ifnew");
  assert.equal(await coloured("constant"), "10x1F");
});

visit("the keyboard alone writes, runs and compares, and is never trapped", async (page) => {
  await page.goto(site);
  await page.locator(".results").waitFor();
  for (const key of ["Tab", "Enter", "Control+a"]) await page.keyboard.press(key);
  await page.keyboard.insertText("println(7)");
  await page.keyboard.press("Control+Enter");
  assert.equal(await outputOf(page), "7\n");
  for (const key of ["Tab", "ArrowRight", "Tab", "Tab", "Space"]) await page.keyboard.press(key);
  await page.locator(".summary", { hasText: "6 models, 1 behaviour" }).waitFor();
  assert.equal(await page.getByRole("checkbox", { name: "python" }).isChecked(), false);
});
