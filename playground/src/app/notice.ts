// One message to the visitor, over the page.

import { button, byId, element, fill } from "../dom.ts";

const BRIEF_MS = 4_000;
const place = byId("notice", HTMLElement);
let timer = 0;

export function dismiss(): void {
  clearTimeout(timer);
  place.replaceChildren();
}

/** It stays until it is dismissed. */
export function warn(...message: (Node | string)[]): void {
  dismiss();
  fill(place, element("div", { class: "lasting" }, element("div", {}, ...message), button("Dismiss", dismiss)));
}

export function tell(message: string): void {
  dismiss();
  fill(place, element("div", { class: "brief" }, message));
  timer = window.setTimeout(dismiss, BRIEF_MS);
}
