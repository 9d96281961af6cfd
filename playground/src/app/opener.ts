// The list that opens a new program, a draft, a lesson or an example.

import { element } from "../dom.ts";
import { readModels } from "../models.ts";
import { allDrafts, type Draft } from "./drafts.ts";
import { usualSession } from "./link.ts";
import type { Example, Session } from "./session.ts";

export function sessionOf({ code, models }: Example): Session {
  return models ? { ...usualSession(code), models: readModels(models).models, view: "compare" } : usualSession(code);
}

function titleOf({ session, savedAt }: Draft): HTMLElement {
  const [, start = "(empty)", more] = /([^\s|].{0,39})(.)?/u.exec(session.code) ?? [];
  const time = new Date(savedAt).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  return element("span", {}, start, more && "…", element("small", {}, time));
}

/** A dialog, since the arrow keys on a plain list would open each entry that they passed. */
export function showOpener(open: (session: Session, draft?: string) => void): void {
  const dialog = element("dialog", { class: "opener", "aria-label": "Open a program" });
  const entry = (title: Node | string, session: Session, draft?: string): HTMLElement => {
    const choose = element("button", { type: "button" }, title);
    choose.onclick = (): void => {
      dialog.close();
      open(session, draft);
    };
    return element("li", {}, choose);
  };
  const groups = new Map([
    [
      "Your programs",
      [
        entry("A new, empty program", usualSession("")),
        ...allDrafts().map((it) => entry(titleOf(it), it.session, it.id)),
      ],
    ],
  ]);
  for (const example of EXAMPLES)
    groups.set(example.group, [...(groups.get(example.group) ?? []), entry(example.title, sessionOf(example))]);
  const sections = [...groups].map(([title, entries]) =>
    element("section", {}, element("h3", {}, title), element("ul", {}, ...entries)),
  );
  const heading = element(
    "form",
    { method: "dialog" },
    element("h2", {}, "Open a program"),
    element("button", {}, "Close"),
  );
  dialog.append(element("div", {}, heading, element("div", { class: "groups" }, ...sections)));
  dialog.onclick = (event): void => void (event.target === dialog && dialog.close());
  dialog.onclose = (): void => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}
