// A page of the manual.

import "../frame.ts";

import { byId } from "../dom.ts";
import { Example } from "./example.ts";

for (const figure of document.querySelectorAll<HTMLElement>("figure.example")) {
  const source = figure.querySelector("pre");
  if (source) new Example(figure, source);
}

// The contents stand beside the text where there is room, and are folded above it where there is not.
const contents = byId("contents", HTMLDetailsElement);
const isNarrow = matchMedia("(max-width: 56rem)");
const fold = (): void => void (contents.open = !isNarrow.matches);
isNarrow.addEventListener("change", fold);
fold();
