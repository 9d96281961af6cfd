// Turns the project's Markdown into the pages of the site.

import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";

import type { Language } from "@codemirror/language";
import { highlightCode } from "@lezer/highlight";
import Slugger from "github-slugger";
import MarkdownIt, { type Token } from "markdown-it";

import { highlighter } from "../src/editor/language.ts";

export interface Page {
  /** The Markdown file, from the project's root. */
  source: string;
  file: string;
  title: string;
  tokens: Token[];
}

export interface Heading {
  level: number;
  id: string;
  text: string;
}

/** The pages that the header names come first. The others keep the names of their files. */
const RENAMED = new Map([
  ["docs/inheritance.md", "lessons.html"],
  ["docs/library.md", "library.html"],
]);

const INVITATION =
  '<p class="remark">On this page each example runs in your browser. Press Run, or Edit to change it.</p>';

const markdown = new MarkdownIt({ html: true });
export const escapeHtml = markdown.utils.escapeHtml;

export function plainText(token: Token | undefined): string {
  if (!token || token.type.startsWith("html")) return "";
  return token.children?.map(plainText).join("") ?? (token.type === "softbreak" ? " " : token.content);
}

export const levelOf = (token: Token): number => (token.type === "heading_open" ? Number(token.tag.slice(1)) : 0);

export function headingsOf(tokens: Token[]): Heading[] {
  return tokens.flatMap((token, at) => {
    return levelOf(token)
      ? { level: levelOf(token), id: String(token.attrGet("id")), text: plainText(tokens[at + 1]) }
      : [];
  });
}

/** A row of a table defines a name if its first cell starts with that name, set as code. */
function definedName(cell: Token | undefined, contents: Token | undefined): string | undefined {
  const first = cell?.type === "td_open" ? contents?.children?.[0] : undefined;
  return first?.type === "code_inline" ? /^[-.\w]*\w/.exec(first.content)?.[0] : undefined;
}

function parse(root: string, source: string): Token[] {
  const tokens = markdown.parse(readFileSync(`${root}/${source}`, "utf8"), {});
  const slugger = new Slugger();
  tokens.forEach((token, at) => levelOf(token) && token.attrSet("id", slugger.slug(plainText(tokens[at + 1]))));
  // Rows come second, so that each heading has the address that the Markdown's own links use.
  let heading = "";
  tokens.forEach((token, at) => {
    if (levelOf(token)) heading = String(token.attrGet("id"));
    const name = token.type === "tr_open" && definedName(tokens[at + 1], tokens[at + 2]);
    if (name) token.attrSet("id", slugger.slug(`${heading} ${name}`));
  });
  return tokens;
}

/** Takes a section out of `tokens`, with its headings raised to be those of a page. */
function cutSection(tokens: Token[], id: string): Token[] {
  const start = tokens.findIndex((token) => token.attrGet("id") === id);
  if (start < 0) throw new Error(`LANGUAGE.md has no section #${id} to make a page of`);
  const section = tokens.splice(start, tokens.slice(start + 1).findIndex((token) => levelOf(token) === 2) + 1);
  for (const token of section) if (token.type.startsWith("heading")) token.tag = `h${Number(token.tag.slice(1)) - 1}`;
  return section;
}

export function readPages(root: string): Page[] {
  const page = (source: string, file: string, tokens = parse(root, source)): Page => {
    return { source, file, tokens, title: headingsOf(tokens)[0]?.text ?? file };
  };
  const manual = parse(root, "LANGUAGE.md");
  const tour = page("LANGUAGE.md", "tour.html", cutSection(manual, "a-tour"));
  const others = readdirSync(`${root}/docs`).filter((name) => name.endsWith(".md") && !RENAMED.has(`docs/${name}`));
  return [
    tour,
    page("LANGUAGE.md", "manual.html", manual),
    ...[...RENAMED].map(([source, file]) => page(source, file)),
    ...others.sort().map((name) => page(`docs/${name}`, name.replace(/md$/, "html"))),
  ];
}

/** Where a link leads on the site. A file of the project that is no page has no address. */
function addressOf(link: string, from: Page, pages: Page[]): string | undefined {
  if (/^[a-z]+:/.test(link)) return link;
  const [path = "", id] = link.split("#");
  const source = path ? posix.join(posix.dirname(from.source), path) : from.source;
  if (source === "examples") return "index.html";
  const parts = pages.filter((page) => page.source === source);
  const page = parts.find(({ tokens }) => headingsOf(tokens).some((heading) => heading.id === id)) ?? parts.at(-1);
  return page && (page === from && id ? "" : page.file) + (id ? `#${id}` : "");
}

/** The models of the table that follows a lesson, or else those that an example's comments name. */
export function modelsOf(tokens: Token[], at: number): string | undefined {
  const table = /<!-- table: \S+ --models (\S+) -->/.exec(
    tokens
      .slice(at + 1, at + 3)
      .map((token) => token.content)
      .join(""),
  );
  const comments = tokens[at]?.content.matchAll(/\| (?:under ([\w+= -]+):|refused by ([\w+= -]+)$)/gm) ?? [];
  return (
    table?.[1] ??
    ([...comments].flatMap(([, runs, refuses]) => (runs ?? refuses ?? "").split(" ")).join(",") || undefined)
  );
}

function highlighted(code: string, language: Language): string {
  let html = "";
  const put = (text: string, classes: string): string =>
    (html += classes ? `<span class="${classes}">${escapeHtml(text)}</span>` : escapeHtml(text));
  highlightCode(code, language.parser.parse(code), highlighter, put, () => (html += "\n"));
  return html;
}

function codeBlock(tokens: Token[], at: number, language: Language): string {
  const { content = "", info = "" } = tokens[at] ?? {};
  if (info !== "yalo") {
    const isTable = tokens[at - 1]?.content.includes("<!-- table:");
    return `<pre class="listing${isTable ? " printed-table" : ""}" tabindex="0">${escapeHtml(content)}</pre>\n`;
  }
  const models = escapeHtml(modelsOf(tokens, at) ?? "");
  return `<figure class="example" data-models="${models}"><pre class="listing" tabindex="0">${highlighted(content, language)}</pre></figure>\n`;
}

export function render(page: Page, pages: Page[], language: Language): string {
  const { rules } = markdown.renderer;
  let address: string | undefined;
  rules.link_open = (tokens, at): string => {
    address = addressOf(String(tokens[at]?.attrGet("href")), page, pages);
    return address === undefined ? "" : `<a href="${escapeHtml(address)}">`;
  };
  rules.link_close = (): string => (address === undefined ? "" : "</a>");
  rules.fence = (tokens, at): string => codeBlock(tokens, at, language);
  rules.table_open = (): string => '<div class="scroll" tabindex="0"><table>\n';
  rules.table_close = (): string => "</table></div>\n";
  const html = markdown.renderer.render(page.tokens, markdown.options, {});
  return page.tokens.some((token) => token.info === "yalo") ? html.replace("</h1>", `</h1>\n${INVITATION}`) : html;
}
