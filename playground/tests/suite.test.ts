// The language's own suite, on the 32-bit engine in the browser's own workers. Each run must match the native
// command's in its output, its errors and warnings, and its status; `yalo test` holds that to the files' comments.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";

import type { Page } from "playwright-core";

import type { Answer, Facts, FromWorker, News, Request } from "../src/engine/protocol.ts";
import { dist, native, root, site, visit } from "./harness.ts";

const LIMITS = { seconds: 300, memoryBytes: null, outputBytes: 1 << 28, outputLines: 1 << 28 };

/** What cannot match, with the reason. */
const SKIPPED: Record<string, string> = {};

const asset = (stem: string) => `${site}assets/${readdirSync(`${dist}/assets`).find((name) => name.startsWith(`${stem}-`))}`;

/** As the page does, it asks the small engine first. */
async function engineIn(page: Page) {
  await page.goto(`${site}tour.html`);
  const loaded = await page.evaluateHandle(async ({ engines, worker }) => ({
    modules: await Promise.all(engines.map(async (file) => WebAssembly.compile(await (await fetch(file)).arrayBuffer()))),
    worker: new Worker(worker),
  }), { engines: [asset("small"), asset("whole")], worker: asset("worker") });
  return (request: Request) => loaded.evaluate(async ({ modules, worker }, request) => {
    for (const module of modules) {
      const news: News[] = [];
      const answer = await new Promise<Answer | null>((resolve) => {
        worker.onmessage = ({ data }: MessageEvent<FromWorker>) => ("news" in data ? news.push(data.news) : resolve(data.answer));
        worker.postMessage({ module, request });
      });
      if (answer) return { answer, news };
    }
    throw new Error("no engine answered");
  }, request);
}

function asCommand({ answer, news }: { answer: Answer; news: News[] }) {
  const all = "problem" in answer ? [...news, answer] : news;
  const errors = all.map((it) => ("problem" in it ? `${it.problem.text}\n` : "errors" in it ? it.errors : "")).join("");
  const output = all.map((it) => ("output" in it ? it.output : "")).join("");
  // The way out of a refusal is the only text that a page words differently.
  const reworded = errors.replaceAll(/the playground has no files.*/g, "run it without `--sandbox`, or have the host program grant that");
  return { output, errors: reworded, status: "value" in answer ? answer.value : null };
}

/** The models that a file's comments name, and the usual one. */
function modelsIn(code: string, known: string[]) {
  const words = [...code.matchAll(/\| (?:under|refused by) ([\w+= -]+)/g)].flatMap(([, list = ""]) => list.split(" "));
  return new Set(["yalo", ...words.filter((word) => known.includes(word.split("+")[0] ?? ""))]);
}

visit("the suite and the examples run as they do natively", async (page) => {
  const ask = await engineIn(page);
  const known = ((await ask({ ask: "facts" })).answer as { value: Facts }).value.models.map(({ name }) => name);
  const under = (folder: string) => readdirSync(`${root}/${folder}`, { recursive: true }).map((name) => `${folder}/${String(name)}`);
  const files = [...under("tests"), ...under("examples")].filter((file) => file.endsWith(".yalo") && !basename(file).startsWith("_")).sort();
  const [faults, sandboxed] = [[] as string[], new Set<string>()];
  let runs = 0;
  for (const name of files.filter((file) => !(file in SKIPPED))) {
    const code = new TextDecoder().decode(readFileSync(`${root}/${name}`));
    for (const model of modelsIn(code, known)) {
      const got = asCommand(await ask({ ask: "run", code, model, name, input: "", limits: LIMITS }));
      const natively = (...flags: string[]) => native(["run", "--semantics", model, ...flags, name]);
      runs += 1;
      if (isDeepStrictEqual(got, natively())) continue;
      const expected = natively("--sandbox");
      if (isDeepStrictEqual(got, expected)) sandboxed.add(name);
      else faults.push(`${name} under ${model}\n  browser: ${JSON.stringify(got).slice(-700)}\n  native: ${JSON.stringify(expected).slice(-700)}`);
    }
  }
  console.log(`${runs} runs of ${files.length} files; ${Object.keys(SKIPPED).length} files are skipped`);
  console.log(`${sandboxed.size} need files, programs or the network, and are refused as under --sandbox:\n${[...sandboxed].join("\n")}`);
  assert.equal(faults.join("\n"), "");
  assert(files.length > 1000 && sandboxed.size < files.length / 10);
  assert.deepEqual(Object.keys(SKIPPED).filter((file) => !files.includes(file)), []);
});
