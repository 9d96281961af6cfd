// A place that shows the engine's answer to the newest request, and keeps the last one until that comes.

import { button, element, fill } from "../dom.ts";
import { ask, Latest } from "../engine/client.ts";
import type { Question, Request, Value } from "../engine/protocol.ts";
import { type GoTo, problemView } from "./problem.ts";

export class Live {
  readonly #body = element("div", { class: "answer" });
  readonly #wait = element(
    "p",
    { class: "wait", hidden: true },
    "Working… ",
    button("Stop", () => this.stop()),
  );
  readonly element = element("div", { class: "live" }, this.#wait, this.#body);
  readonly #requests = new Latest();
  readonly #goTo: GoTo;
  /** The request that is answered here, or is about to be. */
  #asked = "";
  #again: () => unknown = () => undefined;

  constructor(goTo: GoTo) {
    this.#goTo = goTo;
  }

  async show<Q extends Question>(request: Request<Q>, draw: (value: Value<Q>) => Node[]): Promise<void> {
    if (this.#asked === JSON.stringify(request)) return;
    this.#asked = JSON.stringify(request);
    this.#again = (): unknown => this.show(request, draw);
    const signal = this.#requests.next();
    this.#setBusy(true);
    const answer = await ask(request, { signal });
    if (signal.aborted) return;
    this.#setBusy(false);
    if ("value" in answer) return this.#replace(draw(answer.value));
    this.#asked = "";
    this.#replace([problemView(answer.problem, this.#goTo)]);
  }

  /** Shows a remark in place of an answer. */
  say(...remark: (Node | string)[]): void {
    this.#requests.stop();
    this.#asked = "";
    this.#setBusy(false);
    this.#replace([element("p", { class: "remark" }, ...remark)]);
  }

  stop(): void {
    if (!this.#wait.hidden) this.say("Stopped. ", button("Start again", this.#again, { class: "link" }));
  }

  #setBusy(isBusy: boolean): void {
    if (this.#wait.contains(document.activeElement)) this.#takeFocus();
    this.#wait.hidden = !isBusy;
    this.#body.ariaBusy = String(isBusy);
  }

  /** What the reader has unfolded stays unfolded, and the keyboard does not lose its place. */
  #replace(nodes: Node[]): void {
    const unfolded = new Set(
      [...this.#body.querySelectorAll<HTMLElement>("details[open]")].map((it) => it.dataset.key),
    );
    if (this.#body.contains(document.activeElement)) this.#takeFocus();
    fill(this.#body, ...nodes);
    for (const details of this.#body.querySelectorAll("details")) details.open ||= unfolded.has(details.dataset.key);
  }

  #takeFocus(): void {
    this.element.tabIndex = -1;
    this.element.focus({ preventScroll: true });
  }
}

export function chips(models: string[]): HTMLElement {
  return element(
    "span",
    { class: "chips" },
    ...models.flatMap((model) => [element("span", { class: "chip" }, model), " "]),
  );
}
