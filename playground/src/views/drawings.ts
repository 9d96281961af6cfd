// The diagrams of one object: one for each way in which the models built it.

import { element, prose } from "../dom.ts";
import type { Drawing } from "../engine/protocol.ts";
import { chips } from "./live.ts";

const LEGEND =
  "Layers run from top to bottom, and each line takes a definition to the member that it went into. " +
  "A dashed line is a definition whose place a later one took. A dashed box is shadowed, local, hidden or removed.";

/** The engine draws it, and has escaped all in it that comes from the program. */
function diagram(svg: string): Node {
  const template = document.createElement("template");
  template.innerHTML = svg;
  return template.content;
}

function figure({ models, svg, remark, account }: Drawing): HTMLElement {
  const words = account && [
    element("summary", {}, `In words, under ${models[0]}`),
    element("pre", { tabindex: "0" }, account),
  ];
  return element(
    "figure",
    {},
    element("figcaption", {}, chips(models)),
    remark && element("p", { class: "remark" }, ...prose(remark)),
    svg && diagram(svg),
    words && element("details", { "data-key": models[0] }, ...words),
  );
}

export function drawingsView(drawings: Drawing[]): Node[] {
  return [element("div", { class: "drawings" }, ...drawings.map(figure)), element("p", { class: "remark" }, LEGEND)];
}
