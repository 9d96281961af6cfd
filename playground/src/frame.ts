// What the header of every page does.

import { byId } from "./dom.ts";
import { showSearch } from "./docs/search.ts";

byId("search", HTMLButtonElement).onclick = showSearch;

addEventListener("keydown", (event) => {
  const isTyping =
    event.target instanceof Element && event.target.closest("input, textarea, select, [contenteditable]");
  if (event.key !== "/" || isTyping || event.ctrlKey || event.metaKey || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  showSearch();
});

// Following it would replace the part of the address that holds the program.
byId("skip", HTMLAnchorElement).onclick = (event): void => {
  event.preventDefault();
  (document.querySelector<HTMLElement>("#editor [contenteditable]") ?? byId("content", HTMLElement)).focus();
};
