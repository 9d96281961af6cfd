// Code that is coloured but cannot be edited.

import type { Language } from "@codemirror/language";
import { highlightCode } from "@lezer/highlight";

import { element } from "../dom.ts";
import { highlighter } from "./language.ts";

export function listing(code: string, language: Language, label: string): HTMLElement {
  const pre = element("pre", { class: "listing", tabindex: "0", role: "region", "aria-label": label });
  const put = (text: string, classes: string): void =>
    pre.append(classes ? element("span", { class: classes }, text) : text);
  highlightCode(code, language.parser.parse(code), highlighter, put, () => pre.append("\n"));
  return pre;
}
