// Choosing the models to compare, and making a new one by changing a choice.

import { button, element, fill, labelled, prose, setOptions } from "../dom.ts";
import { canonical, LANGUAGES, NAMED_MODELS, SYSTEMS, wordsOf } from "../models.ts";

export class Picker {
  readonly element = element("div", { class: "picker" });
  readonly #boxes = new Map<string, HTMLInputElement>();
  readonly #changed = element("div", { class: "toggles" });
  readonly #changedRow = this.#row("Changed", this.#changed);
  readonly #base = element("select");
  readonly #choice = element("select");
  readonly #value = element("select");
  readonly #meaning = element("p", { class: "remark" });
  readonly #onPick: (models: string[]) => void;
  #models: string[] = [];

  constructor(onPick: (models: string[]) => void) {
    this.#onPick = onPick;
    const toggles = (models: string[]): HTMLElement =>
      element("div", { class: "toggles" }, ...models.map((it) => this.#toggle(it)));
    const add = button("Add", () => this.#addChanged());
    const form = element(
      "div",
      { class: "controls" },
      labelled("Model", this.#base),
      labelled("Choice", this.#choice),
      labelled("Becomes", this.#value),
      add,
    );
    const changer = element(
      "details",
      { class: "changer" },
      element("summary", {}, "Change a choice of a model"),
      form,
      this.#meaning,
    );
    this.element.append(
      this.#row("Languages", toggles(LANGUAGES), LANGUAGES),
      this.#row("Systems", toggles(SYSTEMS), SYSTEMS),
      this.#changedRow,
      changer,
    );
    setOptions(
      this.#choice,
      FACTS.choices.map((choice) => choice.name),
    );
    this.#base.onchange = this.#choice.onchange = (): void => this.#offerValues();
    this.#value.onchange = (): void => this.#explain();
  }

  show(models: string[]): void {
    this.#models = models;
    // A changed model that is switched off stays on offer.
    for (const model of models) if (!this.#boxes.has(model)) this.#changed.append(this.#toggle(model));
    for (const [model, box] of this.#boxes) box.checked = models.includes(model);
    this.#changedRow.hidden = this.#boxes.size === NAMED_MODELS.length;
    if (this.#base.length !== this.#boxes.size) {
      setOptions(this.#base, [...this.#boxes.keys()]);
      if (this.#value.length === 0) this.#offerValues();
    }
  }

  #row(title: string, toggles: HTMLElement, group?: string[]): HTMLElement {
    const switchAll = (models: string[]): void =>
      this.#switch(models, !models.every((model) => this.#models.includes(model)));
    const heading = group
      ? button(title, () => switchAll(group), { class: "group", title: "Switch all of these on or off" })
      : element("span", { class: "group" }, title);
    return element("div", { class: "row", role: "group", "aria-label": title }, heading, toggles);
  }

  #toggle(model: string): HTMLElement {
    const box = element("input", { type: "checkbox" });
    box.onchange = (): void => this.#switch([model], box.checked);
    this.#boxes.set(model, box);
    return element("label", { class: "toggle" }, box, element("span", {}, model));
  }

  #switch(models: string[], isOn: boolean): void {
    this.#onPick(
      [...this.#boxes.keys()].filter((model) => (models.includes(model) ? isOn : this.#models.includes(model))),
    );
  }

  #offerValues(): void {
    const present = wordsOf(this.#base.value)?.[this.#choice.selectedIndex];
    const words = FACTS.choices[this.#choice.selectedIndex]?.values.map((value) => value.word) ?? [];
    setOptions(
      this.#value,
      words.filter((word) => word !== present),
    );
    this.#explain();
  }

  #explain(): void {
    const choice = FACTS.choices[this.#choice.selectedIndex];
    const meaning = (word?: string): string =>
      `\`${word}\`: ${choice?.values.find((value) => value.word === word)?.meaning}.`;
    const present = wordsOf(this.#base.value)?.[this.#choice.selectedIndex];
    const lines = [`${choice?.question}…`, `Now ${meaning(present)}`, `Then ${meaning(this.#value.value)}`];
    fill(this.#meaning, ...lines.map((line) => element("span", {}, ...prose(line))));
  }

  /** Its base is added too, since the two are what the reader wants side by side. */
  #addChanged(): void {
    const base = this.#base.value;
    const changed = canonical(`${base}+${this.#choice.value}=${this.#value.value}`) ?? base;
    this.#onPick([...new Set([...this.#models, base, changed])]);
  }
}
