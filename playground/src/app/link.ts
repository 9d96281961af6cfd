// A session as the part of an address after `#`. docs/playground.md defines the format, and links last for ever.

import { canonical, LANGUAGES, readModels } from "../models.ts";
import { type Session, VIEWS } from "./session.ts";

const VERSION = 1;
const KEYS = ["v", "code", "z", "input", "run", "models", "view"];
/** Any other `&` is taken for text that was left unescaped. */
const SEPARATOR = new RegExp(`&(?=(?:${KEYS.join("|")})=)`);
const LONGEST_PLAIN_CODE = 1_500;
const MOST_CODE_BYTES = 4 << 20;
const ASK_AGAIN = "Ask for the link again, and copy all of it.";

/** Its message is for the visitor. */
export class DamagedLink extends Error {}

export function usualSession(code: string): Session {
  return { code, input: "", model: "yalo", models: LANGUAGES, view: "output" };
}

/** Also escapes the signs at which chat programs and Markdown end a link. */
function escaped(text: string): string {
  const code = (sign: string): string => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, "\ufffd")).replace(/[!'()*]|\.$/g, code);
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new DamagedLink(`This link is damaged: a % in it starts no character. ${ASK_AGAIN}`);
  }
}

async function packed(code: string): Promise<string> {
  const stream = new Blob([code]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

async function unpacked(text: string): Promise<string> {
  let [code, size] = ["", 0];
  try {
    const bytes = Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (byte) => byte.charCodeAt(0));
    const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
    const decoder = new TextDecoder("utf-8", { fatal: true });
    for (let piece = await reader.read(); !piece.done && size <= MOST_CODE_BYTES; piece = await reader.read()) {
      size += piece.value.length;
      code += decoder.decode(piece.value, { stream: true });
    }
    if (size <= MOST_CODE_BYTES) return code + decoder.decode();
  } catch {
    throw new DamagedLink(`This link is damaged: its program is cut short or changed. ${ASK_AGAIN}`);
  }
  throw new DamagedLink("This link holds a program of more than 4 MB. Install yalo to run one so large.");
}

export async function writeLink({ code, input, model, models, view }: Session): Promise<string> {
  const plain = escaped(code);
  const fields = [plain.length > LONGEST_PLAIN_CODE ? `z=${await packed(code)}` : `code=${plain}`];
  if (input) fields.push(`input=${escaped(input)}`);
  if (model !== "yalo") fields.push(`run=${model}`);
  return `#${[...fields, `models=${models.join(",")}`, `view=${view}`, `v=${VERSION}`].join("&")}`;
}

function fieldsOf(hash: string): Map<string, string> {
  const fields = new Map<string, string>();
  for (const field of hash.slice(1).split(SEPARATOR)) {
    const [, key = "", value = ""] = /^([^=]*)=(.*)$/s.exec(field) ?? [];
    if (fields.has(key)) throw new DamagedLink(`This link is damaged: it has ${key}= twice. ${ASK_AGAIN}`);
    fields.set(key, unescaped(value));
  }
  return fields;
}

/** `doubts` tell of settings that could not be read, and have their usual values. */
export async function readLink(hash: string): Promise<{ session: Session; doubts: string[] }> {
  const fields = fieldsOf(hash);
  const version = Number(fields.get("v") ?? "1");
  if (!Number.isInteger(version) || version < 1)
    throw new DamagedLink(`This link is damaged: its version is no number. ${ASK_AGAIN}`);
  if (version > VERSION)
    throw new DamagedLink("This link was made by a newer playground. Open it on the site that made it.");
  const [code, z] = [fields.get("code"), fields.get("z")];
  if (code !== undefined && z !== undefined)
    throw new DamagedLink(`This link is damaged: it holds two programs. ${ASK_AGAIN}`);
  if (code === undefined && z === undefined)
    throw new DamagedLink(`This link is damaged: it holds no program. ${ASK_AGAIN}`);

  const session = { ...usualSession(code ?? (await unpacked(z ?? ""))), input: fields.get("input") ?? "" };
  const unknown: string[] = [];
  const [run, list, view] = [fields.get("run"), fields.get("models"), fields.get("view")];
  if (run !== undefined) {
    session.model = canonical(run) ?? session.model;
    if (!canonical(run)) unknown.push(run);
  }
  if (list !== undefined) {
    const read = readModels(list);
    if (read.models.length > 0 || read.unknown.length === 0) session.models = read.models;
    session.view = "compare";
    unknown.push(...read.unknown);
  }
  session.view = VIEWS.find((known) => known === view) ?? session.view;
  const doubts = unknown
    .slice(0, 3)
    .map((name) => `This link names “${name.slice(0, 80)}”, which is not a model, so that is left out.`);
  if (view !== undefined && view !== session.view)
    doubts.push("This link names a view that the playground does not have.");
  return { session, doubts };
}
