// An example in the manual, which can be run, compared and edited where it stands.

import { usualSession, writeLink } from "../app/link.ts";
import { button, element, fill } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { readModels } from "../models.ts";
import { comparisonView } from "../views/comparison.ts";
import { Console } from "../views/console.ts";
import { Live } from "../views/live.ts";

const TYPING_PAUSE_MS = 250;

export class Example {
  readonly #source: HTMLElement;
  /** The table that a lesson is printed with, which a live one replaces. */
  readonly #printedTable: Element | null;
  readonly #results = element("div", { class: "example-results" });
  readonly #run = button("Run", () => this.#start());
  readonly #stop = button("Stop", () => this.#console.stop(), { hidden: true });
  readonly #edit = button("Edit", async () => (await this.#editor()).focus());
  readonly #link = element("a", {}, "Open in the playground");
  readonly #goTo = (line: number, column?: number): void =>
    void this.#editor().then((editor) => editor.goTo(line, column));
  readonly #console = new Console(this.#goTo, (isRunning) => this.#showRunning(isRunning));
  readonly #table = new Live(this.#goTo);
  #loadedEditor: Promise<Editor> | undefined;
  #typingTimer = 0;
  #code: string;
  #models: string[];

  constructor(figure: HTMLElement, source: HTMLElement) {
    this.#source = source;
    this.#code = source.textContent;
    this.#models = readModels(figure.dataset.models ?? "").models;
    this.#printedTable = figure.nextElementSibling?.matches(".printed-table") ? figure.nextElementSibling : null;
    const compare = this.#models.length > 0 && button("Compare", () => this.#compare());
    (compare || this.#run).classList.add("primary");
    figure.append(
      element("div", { class: "example-bar" }, compare, this.#run, this.#stop, this.#edit, this.#link),
      this.#results,
    );
    void this.#writeLink();
  }

  #showRunning(isRunning: boolean): void {
    if (!isRunning && document.activeElement === this.#stop) this.#run.focus();
    this.#stop.hidden = !isRunning;
  }

  #start(): void {
    this.#table.stop();
    fill(this.#results, this.#console.element);
    void this.#console.run({ code: this.#code, model: "yalo", input: "" });
  }

  #compare(): void {
    this.#console.stop();
    this.#printedTable?.remove();
    if (!this.#table.element.isConnected) fill(this.#results, this.#table.element);
    const addModel = (model: string): void => {
      this.#models = [...new Set([...this.#models, model])];
      this.#update();
    };
    const request = { ask: "compare", code: this.#code, models: this.#models } as const;
    void this.#table.show(request, (comparison) => comparisonView(comparison, { goTo: this.#goTo, addModel }));
  }

  #update(): void {
    void this.#writeLink();
    if (this.#table.element.isConnected || this.#printedTable?.isConnected) this.#compare();
  }

  async #writeLink(): Promise<void> {
    const compared = this.#models.length > 0 ? ({ models: this.#models, view: "compare" } as const) : {};
    this.#link.href = `index.html${await writeLink({ ...usualSession(this.#code), ...compared })}`;
  }

  #editor(): Promise<Editor> {
    const onEdit = (code: string): void => {
      this.#code = code;
      clearTimeout(this.#typingTimer);
      this.#typingTimer = window.setTimeout(() => this.#update(), TYPING_PAUSE_MS);
    };
    const onRun = (): void => (this.#models.length > 0 ? this.#compare() : this.#start());
    return (this.#loadedEditor ??= import("../editor/editor.ts").then(({ Editor }) => {
      const place = element("div", { class: "editor" });
      this.#source.replaceWith(place);
      this.#edit.remove();
      return new Editor(place, this.#code, { model: () => "yalo", onEdit, onRun });
    }));
  }
}
