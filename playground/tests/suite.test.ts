// The language's own suite, on the 32-bit engine in the browser's own workers. Each run must match the native
// command's in its output, its errors and warnings, and its status; `yalo test` holds that to the files' comments.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";

import type { Page } from "playwright-core";

import type { Answer, Facts, FromWorker, News, Request } from "../src/engine/protocol.ts";
import { dist, native, root, site, visit } from "./harness.ts";

const LIMITS = { seconds: 300, memoryBytes: null, outputBytes: 1 << 28, outputLines: 1 << 28 };

/** What cannot match, with the reason. */
const SKIPPED: Record<string, string> = {
  "tests/library/toml/the_deepest_text_is_read.yalo": "its 6,320 levels are more than the stack of a worker holds",
};

const asset = (stem: string) =>
  `${site}assets/${readdirSync(`${dist}/assets`).find((name) => name.startsWith(`${stem}-`))}`;

/** As the page does, it asks the small engine first. */
async function engineIn(page: Page) {
  await page.goto(`${site}tour.html`);
  const loaded = await page.evaluateHandle(
    async ({ engines, worker }) => ({
      modules: await Promise.all(
        engines.map(async (file) => WebAssembly.compile(await (await fetch(file)).arrayBuffer())),
      ),
      worker: new Worker(worker),
    }),
    { engines: [asset("small"), asset("whole")], worker: asset("worker") },
  );
  return (request: Request) =>
    loaded.evaluate(async ({ modules, worker }, request) => {
      for (const module of modules) {
        const news: News[] = [];
        const answer = await new Promise<Answer | null>((resolve) => {
          worker.onmessage = ({ data }: MessageEvent<FromWorker>) =>
            "news" in data ? news.push(data.news) : resolve(data.answer);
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
  const reworded = errors.replaceAll(
    /the playground has no files.*/g,
    "run it without `--sandbox`, or have the host program grant that",
  );
  return { output, errors: reworded, status: "value" in answer ? answer.value : null };
}

/** The models that a file's comments name, and the usual one. */
function modelsIn(code: string, known: string[]) {
  const words = [...code.matchAll(/\| (?:under|refused by) ([\w+= -]+)/g)].flatMap(([, list = ""]) => list.split(" "));
  return new Set(["yalo", ...words.filter((word) => known.includes(word.split("+")[0] ?? ""))]);
}

/** Each takes an int in place of N, which a 32-bit engine must not cut short. */
const USES_OF_AN_INT = `
  "abc".take(N); "abc".drop(N); "abc".pad_start(N); "abc".pad_end(N, "é"); "a,b,c".split(",", N); "abc".repeat(N)
  "".repeat(N); "abc".find("b", N); "abc".code_point(N); "abc"[N]; "äbc"[N]; "abc"[1, N]; "abc"[N, 2]; "abc" * N; N * "abc"
  (N).character(); (1).format(width = N); (1.5).format(precision = N); (9).format(base = N); int("11", N); 1 shl N; 8 shr N
  [1, 2][N]; [1, 2][1, N]; [1, 2][N, 2]; [1, 2] * N; [] * N; [1, 2].get(N, 0); [1, 2].take(N); [1, 2].drop(N); {1, 2}[N]
  [1, 2].chunks(N); [1, 2].windows(N); [1, 2].insert(N, 0); [1, 2].remove_at(N); fn() { a[N] :: int, return a.len() }()
  fn() { a := [1, 2], a[N] = 0, return a }(); fn() { a[1][N] :: int, return a.len() }(); [N => 1, 1 => 2][N]; range(1, N).len(); 2 ^ N
  data[N]; data[1, N]; data * N; data.find(2, N); bytes.unpack("B", data, N); bytes.pack("\\(N)x"); bytes.from_array([N])
  big.int(2) ^ N; big.int(1) shl N; big.int(8) shr N; random.seed(N) or random.int(1, 1000); time.format(N); csv.parse("a", skip = N)
  math.unsigned_shr(-1, N); random.sample([1, 2], N); json.stringify([1], N)
`
  .trim()
  .split(/\s*[;\n]\s*/);

visit("ints past 32 bits mean what they do natively", async (page) => {
  const ask = await engineIn(page);
  const ints = ["2^31", "2^32", "2^32 + 1", "2^32 + 2", "2^62 + 1", "1 - 2^32"];
  const uses = USES_OF_AN_INT.flatMap((use) => ints.map((int) => use.replaceAll("N", `(${int})`)));
  const imports = ["big", "bytes", "csv", "json", "math", "random", "time"].map((name) => `import ${name}\n`).join("");
  const attempts = uses.map(
    (use, at) => `try, println(${at}, " ", ${use}), catch e, println(${at}, " ", e.kind), end\n`,
  );
  const code = `${imports}data := bytes.from_array([1, 2])\n${attempts.join("")}`;
  const linesOf = (output: string) =>
    output
      .trimEnd()
      .split("\n")
      .map((line) => line.replace(/^\d+/, (at) => `${uses[Number(at)]}:`));
  const { output, errors } = native(["run", "--no-warnings", "-"], code);
  const expected = linesOf(output);
  assert.equal(expected.length, uses.length, errors);
  assert.deepEqual(
    expected.filter((line) => /no-such-member|undefined-name/.test(line)),
    [],
  );
  assert.deepEqual(
    linesOf(asCommand(await ask({ ask: "run", code, model: "yalo", input: "", limits: LIMITS })).output),
    expected,
  );
});

visit("the suite and the examples run as they do natively", async (page) => {
  const ask = await engineIn(page);
  const known = ((await ask({ ask: "facts" })).answer as { value: Facts }).value.models.map(({ name }) => name);
  const under = (folder: string) =>
    readdirSync(`${root}/${folder}`, { recursive: true }).map((name) => `${folder}/${String(name)}`);
  const files = [...under("tests"), ...under("examples")]
    .filter((file) => file.endsWith(".yalo") && !file.includes("/_"))
    .sort();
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
      else
        faults.push(
          `${name} under ${model}\n  browser: ${JSON.stringify(got).slice(-700)}\n  native: ${JSON.stringify(expected).slice(-700)}`,
        );
    }
  }
  console.log(`${runs} runs of ${files.length} files; ${Object.keys(SKIPPED).length} files are skipped`);
  console.log(`${sandboxed.size} need files, programs or the network, and are refused as under --sandbox`);
  assert.equal(faults.join("\n"), "");
  assert(files.length > 1000 && sandboxed.size < files.length / 10);
  assert.deepEqual(
    Object.keys(SKIPPED).filter((file) => !files.includes(file)),
    [],
  );
});
