// Cuts a page into what a search can find: its sections, and the rows of tables that define names.

import type { Section } from "../src/docs/search.ts";
import { levelOf, type Page, plainText } from "./markdown.ts";

export function sectionsOf({ file, title: pageTitle, tokens }: Page): Section[] {
  const sections: Section[] = [];
  let [section, row]: (Section | undefined)[] = [];
  let titleAt = -1;
  tokens.forEach((token, at) => {
    const start = (page: string, titleOffset: number): Section => {
      titleAt = at + titleOffset;
      const started = { id: `${file}#${token.attrGet("id")}`, page, title: plainText(tokens[titleAt]), text: "" };
      sections.push(started);
      return started;
    };
    const open = row ?? section;
    if (levelOf(token)) section = start(pageTitle, 1);
    else if (token.type === "tr_open" && token.attrGet("id")) row = start(section?.title ?? pageTitle, 2);
    else if (token.type === "tr_close") row = undefined;
    else if (open && at !== titleAt) open.text = `${open.text} ${plainText(token)}`.replace(/\s+/g, " ").trim();
  });
  return sections;
}
