// An error or a warning, whose places are links to the program.

import { button, element } from "../dom.ts";
import type { Problem } from "../engine/protocol.ts";

export type GoTo = (line: number, column?: number) => void;

const PLACE = /(\bmain\.yalo:\d+(?::\d+)?)/;

export function problemView({ text, isWarning }: Problem, goTo: GoTo): HTMLElement {
  const [headline = "", ...rest] = text.split("\n");
  const details = rest
    .join("\n")
    .split(PLACE)
    .map((part, position) => {
      if (position % 2 === 0) return part;
      const [, line, column] = part.split(":");
      return button(part, () => goTo(Number(line), Number(column ?? 1)), { class: "link", title: "Go to this line" });
    });
  const body = rest.length > 0 && element("pre", {}, ...details);
  // A warning comes before the output, which it must not push out of sight.
  if (isWarning) return element("details", { class: "problem warning" }, element("summary", {}, headline), body);
  return element("div", { class: "problem" }, element("strong", {}, headline), body);
}
