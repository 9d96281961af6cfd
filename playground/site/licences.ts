// The site hands out other people's code, so it carries their licences.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";

interface Package {
  name: string;
  licence: string | undefined;
  folder: string;
}

function scriptPackages(playground: string): Package[] {
  type Lock = { packages: Record<string, { dev?: boolean; license?: string }> };
  const { packages } = JSON.parse(readFileSync(`${playground}/package-lock.json`, "utf8")) as Lock;
  const shipped = Object.entries(packages).filter(([path, { dev }]) => path && !dev);
  return shipped.map(([path, { license }]) => ({
    name: path.replace(/.*node_modules\//, ""),
    licence: license,
    folder: `${playground}/${path}`,
  }));
}

function crates(playground: string): Package[] {
  type Metadata = { packages: { name: string; license?: string; source: string | null; manifest_path: string }[] };
  const words = ["metadata", "--format-version=1", "--filter-platform=wasm32-unknown-unknown"];
  const text = execFileSync("cargo", words, { cwd: `${playground}/engine`, encoding: "utf8", maxBuffer: 1 << 26 });
  const others = (JSON.parse(text) as Metadata).packages.filter(({ source }) => source);
  return others.map(({ name, license, manifest_path }) => ({ name, licence: license, folder: dirname(manifest_path) }));
}

/** Each text stands once, under the names of the packages that have it. */
export function licences(playground: string): string {
  const holders = new Map<string, Set<string>>();
  for (const { name, licence, folder } of [...scriptPackages(playground), ...crates(playground)]) {
    const files = readdirSync(folder, { withFileTypes: true }).filter(
      (it) => it.isFile() && /^(licen[cs]e|copying|copyright|notice)/i.test(it.name),
    );
    const texts = files.map((file) => readFileSync(`${folder}/${file.name}`, "utf8").trim());
    for (const text of texts.length > 0 ? texts : [`Licence: ${licence}`])
      holders.set(text, (holders.get(text) ?? new Set<string>()).add(name));
  }
  const entries = [...holders].map(([text, names]) => `==== ${[...names].join(", ")}\n\n${text}\n`);
  return ["\ufeffThe Yalo playground is built with these packages.\n", ...entries].join("\n");
}
