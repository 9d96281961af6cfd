// Searching the manual. Its text is fetched when it is first needed.

import MiniSearch from "minisearch";

import { element, fill } from "../dom.ts";

export interface Section {
  /** Its address. */
  id: string;
  /** What it is part of: a page, or for a row of a table, a section. */
  page: string;
  title: string;
  text: string;
}

const MOST_RESULTS = 20;
const EXCERPT_LENGTH = 170;

const wordsIn = (text: string): string[] => text.match(/[\p{L}\p{N}_]+/gu) ?? [];

const wholeText = ({ title, text }: Section): string => `${title} ${text}`;

/** A function is known by its name. Those of its parameters count only as text. */
const nameOf = ({ title }: Section): string => title.replace(/\(.*?\)/g, " ");

/** Whether the query is its name, perhaps after that of its place, as in `json.parse`. */
function isNamedBy(query: string, section: Section): boolean {
  const has = (text: string, word = ""): boolean => wordsIn(text.toLowerCase()).includes(word);
  const [name, ...places] = wordsIn(query.toLowerCase()).reverse();
  return has(nameOf(section), name) && places.every((place) => has(`${section.page} ${nameOf(section)}`, place));
}

type Find = (query: string) => { section: Section; term: string }[];
let finder: Promise<Find> | undefined;

async function load(): Promise<Find> {
  const sections = (await (await fetch(new URL(ASSETS.search, import.meta.url))).json()) as Section[];
  const byAddress = new Map(sections.map((section) => [section.id, section]));
  const index = new MiniSearch<Section>({ fields: ["title", "page", "text"], tokenize: wordsIn });
  index.addAll(sections.map((it) => ({ ...it, title: nameOf(it), text: wholeText(it) })));
  return (query) => {
    // An operator has no words to look up.
    if (wordsIn(query).length === 0)
      return sections.filter((it) => wholeText(it).includes(query)).map((section) => ({ section, term: query }));
    const options = { prefix: true, combineWith: "AND", boost: { title: 4, page: 0.5 } } as const;
    const exact = index.search(query, options);
    const found = (exact.length > 0 ? exact : index.search(query, { ...options, fuzzy: 0.25 })).flatMap(
      ({ id, terms }) => {
        const section = byAddress.get(id as string);
        return section ? { section, term: terms[0] ?? "" } : [];
      },
    );
    return found.sort((a, b) => Number(isNamedBy(query, b.section)) - Number(isNamedBy(query, a.section)));
  };
}

function marked(text: string, term: string): (Node | string)[] {
  const at = text.toLowerCase().indexOf(term);
  if (at < 0) return [text];
  return [text.slice(0, at), element("mark", {}, text.slice(at, at + term.length)), text.slice(at + term.length)];
}

function excerpt(text: string, term: string): (Node | string)[] {
  const at = text.toLowerCase().indexOf(term);
  const start = at < 50 ? 0 : Math.min(at, text.indexOf(" ", at - 50) + 1);
  const end = start + EXCERPT_LENGTH;
  return [start > 0 ? "…" : "", ...marked(text.slice(start, end), term), end < text.length ? "…" : ""];
}

export function showSearch(): void {
  const box = element("input", {
    type: "search",
    placeholder: "Search the manual and the library",
    "aria-label": "Search",
    autocapitalize: "none",
  });
  const status = element("p", { class: "remark", role: "status" });
  const results = element("ul");
  const form = element("form", { method: "dialog" }, box, element("button", {}, "Close"));
  const dialog = element(
    "dialog",
    { class: "search", "aria-label": "Search" },
    element("div", {}, form, status, results),
  );

  const update = async (): Promise<void> => {
    let find: Find;
    try {
      find = await (finder ??= load());
    } catch {
      finder = undefined;
      return fill(status, "The manual could not be loaded. Check the connection, and type again.");
    }
    const query = box.value.trim();
    const found = query ? find(query).slice(0, MOST_RESULTS) : [];
    fill(status, query && found.length === 0 && `Nothing was found for “${query}”.`);
    fill(
      results,
      ...found.map(({ section, term }) => {
        const title = element("strong", {}, ...marked(section.title, term), " ", element("small", {}, section.page));
        return element(
          "li",
          {},
          element("a", { href: section.id }, title, element("span", {}, ...excerpt(section.text, term))),
        );
      }),
    );
  };
  box.oninput = update;
  dialog.onkeydown = (event): void => {
    const stops = [box, ...results.querySelectorAll("a")];
    const here = stops.findIndex((stop) => stop === document.activeElement);
    if (event.key === "Enter" && here === 0) stops[1]?.click();
    else if (event.key === "ArrowDown") stops[here + 1]?.focus();
    else if (event.key === "ArrowUp") stops[here - 1]?.focus();
    else if (event.key === "Escape") dialog.close();
    else return;
    event.preventDefault();
  };
  dialog.onclick = ({ target }): void =>
    void ((target === dialog || (target as Element).closest("a")) && dialog.close());
  dialog.onclose = (): void => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
  void update();
}
