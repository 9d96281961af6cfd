// Writes dist/ from the folder of engines that the command line names, the page's source and the project's documents.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";

import { build, type BuildOptions } from "esbuild";

import { yaloLanguage } from "../src/editor/language.ts";
import { askInstance } from "../src/engine/instance.ts";
import { readExamples } from "./examples.ts";
import { licences } from "./licences.ts";
import { readPages, render } from "./markdown.ts";
import { sectionsOf } from "./sections.ts";
import { pageHtml, playgroundHtml } from "./shell.ts";

const here = resolve(import.meta.dirname, "..");
const [root, dist] = [resolve(here, ".."), `${here}/dist`];

/** Each name holds a hash, so that no cache pairs a new page with an old engine. */
function writeAsset(stem: string, extension: string, contents: string | Buffer): string {
  const name = `${stem}-${createHash("sha256").update(contents).digest("hex").slice(0, 8)}.${extension}`;
  writeFileSync(`${dist}/assets/${name}`, contents);
  return name;
}

/** Gives the name of the file that each entry became. */
async function bundle<Name extends string>(
  entryPoints: Record<Name, string>,
  options: BuildOptions = {},
): Promise<Record<Name, string>> {
  const { metafile } = await build({
    ...options,
    entryPoints,
    absWorkingDir: here,
    outdir: `${dist}/assets`,
    entryNames: "[name]-[hash]",
    target: "es2022",
    bundle: true,
    minify: true,
    metafile: true,
  });
  const fileOf = (source: unknown): string =>
    basename(Object.entries(metafile.outputs).find(([, it]) => it.entryPoint === source)?.[0] ?? "");
  return Object.fromEntries(Object.entries(entryPoints).map(([name, source]) => [name, fileOf(source)])) as Record<
    Name,
    string
  >;
}

const engine = (name: string): Buffer<ArrayBuffer> => readFileSync(`${process.argv[2]}/${name}.wasm`);
const facts = await askInstance(await WebAssembly.compile(engine("small")), { ask: "facts" });
if (!facts || "problem" in facts) throw new Error(`the engine does not work: ${facts?.problem.text}`);
const pages = readPages(root);

rmSync(dist, { recursive: true, force: true });
mkdirSync(`${dist}/assets`, { recursive: true });
const { worker, theme, style } = await bundle({
  worker: "src/engine/worker.ts",
  theme: "src/theme.ts",
  style: "src/style/site.css",
});
const assets: typeof ASSETS = {
  worker,
  small: writeAsset("small", "wasm", engine("small")),
  whole: writeAsset("whole", "wasm", engine("whole")),
  search: writeAsset("search", "json", JSON.stringify(pages.flatMap(sectionsOf))),
};
const define = {
  ASSETS: JSON.stringify(assets),
  FACTS: JSON.stringify(facts.value),
  EXAMPLES: JSON.stringify(readExamples(root, pages)),
};
const { app, docs } = await bundle(
  { app: "src/app/main.ts", docs: "src/docs/main.ts" },
  { define, format: "esm", splitting: true },
);
const icon = writeAsset("icon", "svg", readFileSync(`${here}/src/style/icon.svg`));

const files = {
  style: `assets/${style}`,
  theme: `assets/${theme}`,
  app: `assets/${app}`,
  docs: `assets/${docs}`,
  icon: `assets/${icon}`,
};
const language = yaloLanguage(facts.value.reserved);
writeFileSync(`${dist}/index.html`, playgroundHtml(files));
for (const page of pages)
  writeFileSync(`${dist}/${page.file}`, pageHtml(page, pages, render(page, pages, language), files));
writeFileSync(`${dist}/licences.txt`, licences(here));
console.log(
  "The site is in playground/dist. To try it: python3 -m http.server --bind 127.0.0.1 --directory playground/dist",
);
