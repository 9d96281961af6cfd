// The programs that the playground offers: the lessons as the manual has them, and those in examples/.

import { readdirSync, readFileSync } from "node:fs";

import type { Example } from "../src/app/session.ts";
import { headingsOf, modelsOf, type Page } from "./markdown.ts";

/** A first visit opens the lesson that the README starts with. */
function firstLesson(root: string): string | undefined {
  return /<!-- lesson: \S+ -->/.exec(readFileSync(`${root}/README.md`, "utf8"))?.[0];
}

function lessons({ tokens }: Page, first: string | undefined): Example[] {
  return tokens.flatMap((token, at) => {
    if (token.info !== "yalo") return [];
    const above = headingsOf(tokens.slice(0, at)).reverse();
    const [group = "", title = ""] = [above.find(({ level }) => level === 2)?.text, above[0]?.text];
    const isFirst = first !== undefined && tokens[at - 1]?.content.includes(first) === true;
    return { group, title, code: token.content, models: modelsOf(tokens, at) ?? null, isFirst };
  });
}

export function readExamples(root: string, pages: Page[]): Example[] {
  const programs = readdirSync(`${root}/examples`)
    .filter((name) => name.endsWith(".yalo"))
    .sort()
    .map((name) => {
      const title = name.charAt(0).toUpperCase() + name.slice(1, -".yalo".length);
      return {
        group: "Whole programs",
        title,
        code: readFileSync(`${root}/examples/${name}`, "utf8"),
        models: null,
        isFirst: false,
      };
    });
  return [
    ...programs,
    ...pages.filter((page) => page.file === "lessons.html").flatMap((page) => lessons(page, firstLesson(root))),
  ];
}
