// The views that follow the program as it is typed, and the search for a program that tells two models apart.

import { button, copy, element, labelled, setOptions } from "../dom.ts";
import { yaloLanguage } from "../editor/language.ts";
import { listing } from "../editor/listing.ts";
import { LANGUAGES, NAMED_MODELS } from "../models.ts";
import { comparisonView } from "../views/comparison.ts";
import { drawingsView } from "../views/drawings.ts";
import { Live } from "../views/live.ts";
import type { GoTo } from "../views/problem.ts";
import { foreignLanguage } from "./foreign.ts";
import { usualSession } from "./link.ts";
import type { Session } from "./session.ts";

export interface Panel {
  element: HTMLElement;
  /** Called when it comes into view, and on each change while it is there. */
  show(session: Session): void;
  stop(): void;
}

export interface Workbench {
  goTo: GoTo;
  change(changes: Partial<Session>): void;
  open(session: Session): void;
  tell(message: string): void;
}

const NO_MODELS = "Choose at least one model above.";

export function comparePanel(bench: Workbench): Panel {
  const live = new Live(bench.goTo);
  const show = ({ code, models }: Session): void => {
    if (models.length === 0) return live.say(NO_MODELS);
    const actions = {
      goTo: bench.goTo,
      addModel: (model: string) => bench.change({ models: [...new Set([...models, model])] }),
    };
    void live.show({ ask: "compare", code, models }, (comparison) => comparisonView(comparison, actions));
  };
  return { element: live.element, show, stop: () => live.stop() };
}

export function objectsPanel(bench: Workbench): Panel {
  const live = new Live(bench.goTo);
  const names = element("select");
  const controls = element("div", { class: "controls", hidden: true }, labelled("Object", names));
  let wanted: string | null = null;
  const show = (session: Session): void => {
    const { code, models } = session;
    names.onchange = (): void => {
      wanted = names.value;
      show(session);
    };
    if (models.length === 0) return live.say(NO_MODELS);
    void live.show({ ask: "objects", code, models, name: wanted }, (found) => {
      controls.hidden = found.name === null;
      setOptions(names, found.names, found.name ?? "");
      if (found.name !== null) return drawingsView(found.drawings);
      return [
        element(
          "p",
          { class: "remark" },
          "The program builds no object with a name. Try ",
          element("code", {}, "Point :: { x := 0 }"),
          ".",
        ),
      ];
    });
  };
  return { element: element("div", {}, controls, live.element), show, stop: () => live.stop() };
}

export function exportPanel(bench: Workbench): Panel {
  const live = new Live(bench.goTo);
  const languages = element(
    "select",
    {},
    ...FACTS.models.flatMap(({ name, language }) => (language ? new Option(language, name) : [])),
  );
  const show = (session: Session): void => {
    languages.onchange = (): void => show(session);
    if (session.code.trim() === "") return live.say("Write a program, and it is shown here in that language.");
    const [language, title] = [languages.value, languages.selectedOptions[0]?.text];
    void live.show({ ask: "export", code: session.code, language }, (source) => {
      const shown = listing(source.trimEnd(), foreignLanguage(language), `The program in ${title}`);
      const copyAll = async (): Promise<void> => {
        if (await copy(source)) return bench.tell(`The ${title} source is copied.`);
        getSelection()?.selectAllChildren(shown);
        bench.tell("The source is selected, for you to copy.");
      };
      return [
        element("div", { class: "source" }, shown, element("div", { class: "controls" }, button("Copy", copyAll))),
      ];
    });
  };
  const about = element("span", { class: "remark" }, "The same program, to try in the real language.");
  const controls = element("div", { class: "controls" }, labelled("Language", languages), about);
  return { element: element("div", {}, controls, live.element), show, stop: () => live.stop() };
}

export function differPanel(bench: Workbench): Panel {
  const live = new Live(bench.goTo);
  const [first, second] = [element("select"), element("select")];
  const yalo = yaloLanguage(FACTS.reserved);
  let seed = 1;
  const search = (nextSeed: number): void => {
    seed = nextSeed;
    const models: [string, string] = [first.value, second.value];
    if (first.value === second.value) return live.say("Choose two different models.");
    void live.show({ ask: "differ", models, seed }, (code) => {
      const open = button("Open in the editor", () => bench.open({ ...usualSession(code), models, view: "compare" }));
      return [listing(code.trimEnd(), yalo, "The program that was found"), element("div", { class: "controls" }, open)];
    });
  };
  first.onchange = second.onchange = (): void => search(1);
  const show = ({ models }: Session): void => {
    const offered = [...new Set([...NAMED_MODELS, ...models, first.value, second.value])].filter(Boolean);
    const [one, other] = new Set([...models, ...LANGUAGES]);
    setOptions(first, offered, first.value || one);
    setOptions(second, offered, second.value || other);
    search(seed);
  };
  const about = element(
    "p",
    { class: "remark" },
    "Searches random hierarchies for a small program on which two models disagree.",
  );
  const controls = element(
    "div",
    { class: "controls" },
    labelled("Tell", first),
    labelled("from", second),
    button("Search again", () => search(seed + 1)),
  );
  return { element: element("div", {}, about, controls, live.element), show, stop: () => live.stop() };
}
