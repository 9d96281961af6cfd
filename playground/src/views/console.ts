// Runs a program, and shows what it prints as that comes.

import { element } from "../dom.ts";
import { ask, Latest } from "../engine/client.ts";
import type { Limits, News } from "../engine/protocol.ts";
import { type GoTo, problemView } from "./problem.ts";

const LIMITS: Limits = { seconds: 30, memoryBytes: 256 << 20, outputBytes: 500_000, outputLines: 10_000 };
/** Past this many changes between the two streams they share a colour, so that the page stays light. */
const MOST_STRETCHES = 2_000;
const MOST_WARNINGS = 100;
const DRAW_EVERY_MS = 40;

export interface Program {
  code: string;
  model: string;
  input: string;
}

export class Console {
  readonly #log = element("div", { class: "log", tabindex: "0", role: "region", "aria-label": "Output" });
  readonly #status = element("p", { class: "status", role: "status" });
  readonly element = element("div", { class: "console" }, this.#log, this.#status);
  readonly #runs = new Latest();
  readonly #goTo: GoTo;
  readonly #onRunning: (isRunning: boolean) => void;
  #undrawn: News[] = [];
  #isRunning = false;

  constructor(goTo: GoTo, onRunning: (isRunning: boolean) => void) {
    this.#goTo = goTo;
    this.#onRunning = onRunning;
  }

  async run(program: Program): Promise<void> {
    this.clear(`Running under ${program.model}…`);
    const [signal, start] = [this.#runs.next(), performance.now()];
    this.#setRunning(true);
    const onRestart = (): void => {
      this.#undrawn = [];
      this.#log.replaceChildren();
    };
    const request = { ask: "run", ...program, limits: LIMITS } as const;
    const answer = await ask(request, { signal, onNews: (news) => this.#take(news), onRestart });
    if (signal.aborted) return;
    if ("problem" in answer) this.#undrawn.push(answer);
    this.#draw();
    const status = "value" in answer ? answer.value : 1;
    const time = `under ${program.model}, after ${((performance.now() - start) / 1000).toFixed(2)} s.`;
    const silence = this.#log.hasChildNodes() ? "" : " It printed nothing.";
    this.#end(`${status === 0 ? "Finished" : `Ended with status ${status}`} ${time}${silence}`);
  }

  stop(): void {
    if (!this.#isRunning) return;
    this.#runs.stop();
    this.#draw();
    this.#end("Stopped.");
  }

  clear(status: string): void {
    this.stop();
    this.#log.replaceChildren();
    this.#status.textContent = status;
  }

  #end(status: string): void {
    this.#status.textContent = status;
    this.#setRunning(false);
  }

  #setRunning(isRunning: boolean): void {
    this.#isRunning = isRunning;
    this.#onRunning(isRunning);
  }

  #take(news: News): void {
    if (this.#undrawn.push(news) === 1) setTimeout(() => this.#draw(), DRAW_EVERY_MS);
  }

  #draw(): void {
    const log = this.#log;
    const isAtEnd = log.scrollHeight - log.scrollTop - log.clientHeight < 40;
    let [stream, text] = ["", ""];
    for (const news of this.#undrawn.splice(0)) {
      const next = "output" in news ? "output" : "errors" in news ? "errors" : "";
      if (next !== stream && (!next || !stream || log.childElementCount < MOST_STRETCHES)) {
        this.#write(stream, text);
        [stream, text] = [next, ""];
      }
      if (!("problem" in news)) text += "output" in news ? news.output : news.errors;
      else if (!news.problem.isWarning || log.childElementCount < MOST_WARNINGS)
        log.append(problemView(news.problem, this.#goTo));
    }
    this.#write(stream, text);
    if (isAtEnd) log.scrollTop = log.scrollHeight;
  }

  #write(stream: string, text: string): void {
    if (!text) return;
    const last = this.#log.lastElementChild;
    if (last?.className === stream) last.append(text);
    else this.#log.append(element("span", { class: stream }, text));
  }
}
