// The row of tabs over the results, with the keys that tabs usually have.

import { button } from "../dom.ts";
import { type View, VIEWS } from "./session.ts";

export function tabs(list: HTMLElement, onChoose: (view: View) => void): (chosen: View) => void {
  const buttons = VIEWS.map((view) => {
    const title = view.charAt(0).toUpperCase() + view.slice(1);
    return button(title, () => onChoose(view), { role: "tab", id: `tab-${view}`, "aria-controls": "panel" });
  });
  list.append(...buttons);
  list.addEventListener("keydown", (event) => {
    const here = buttons.findIndex((tab) => tab === document.activeElement);
    const wanted = { ArrowLeft: here - 1, ArrowRight: (here + 1) % buttons.length, Home: 0, End: -1 }[event.key];
    if (wanted === undefined) return;
    event.preventDefault();
    buttons.at(wanted)?.focus();
    buttons.at(wanted)?.click();
  });
  return (chosen) => {
    buttons.forEach((tab, position) => {
      tab.ariaSelected = String(VIEWS[position] === chosen);
      tab.tabIndex = VIEWS[position] === chosen ? 0 : -1;
    });
  };
}
