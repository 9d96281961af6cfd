// Searching the manual. Its text is fetched when it is first needed.

import MiniSearch from "minisearch";

import { element, fill } from "../dom.ts";

export interface Section {
  /** Its address. */
  id: string;
  page: string;
  title: string;
  text: string;
}

const MOST_RESULTS = 20;
const EXCERPT_LENGTH = 170;

const wordsIn = (text: string): string[] => text.match(/[\p{L}\p{N}_]+/gu) ?? [];

type Find = (query: string) => { section: Section; term: string }[];
let finder: Promise<Find> | undefined;

async function load(): Promise<Find> {
  const sections = (await (await fetch(new URL(ASSETS.search, import.meta.url))).json()) as Section[];
  const byAddress = new Map(sections.map((section) => [section.id, section]));
  const index = new MiniSearch<Section>({ fields: ["title", "text"], tokenize: wordsIn });
  index.addAll(sections);
  return (query) => {
    // An operator has no words to look up.
    if (wordsIn(query).length === 0)
      return sections.filter(({ text }) => text.includes(query)).map((section) => ({ section, term: query }));
    const options = { prefix: true, combineWith: "AND", boost: { title: 4 } } as const;
    const exact = index.search(query, options);
    return (exact.length > 0 ? exact : index.search(query, { ...options, fuzzy: 0.25 })).flatMap(({ id, terms }) => {
      const section = byAddress.get(id as string);
      return section ? { section, term: terms[0] ?? "" } : [];
    });
  };
}

function excerpt(text: string, term: string): (Node | string)[] {
  const at = text.toLowerCase().indexOf(term);
  if (at < 0) return [text.slice(0, EXCERPT_LENGTH)];
  const start = at < 50 ? 0 : Math.min(at, text.indexOf(" ", at - 50) + 1);
  const found = element("mark", {}, text.slice(at, at + term.length));
  return [
    start > 0 ? "…" : "",
    text.slice(start, at),
    found,
    text.slice(at + term.length, start + EXCERPT_LENGTH),
    "…",
  ];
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
        const title = element("strong", {}, section.title, " ", element("small", {}, section.page));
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
