// Hands each request to a worker of its own.

import { type Answer, failure, type FromWorker, type News, type Question, type Request } from "./protocol.ts";

/** The engine keeps its own limits. This is for a single step that never comes back to look at them. */
const PATIENCE_SECONDS = 45;
const MOST_IDLE_WORKERS = 3;
const STOPPED = failure("interrupted", "the work was stopped", "start it again");

const idle: Worker[] = [];
const compiled = new Map<string, Promise<WebAssembly.Module>>();
/** The small engine serves until a request has needed the whole one. */
let usualEngine = ASSETS.small;

/** It does not stream, since many servers give WebAssembly the wrong media type. */
async function compile(file: string): Promise<WebAssembly.Module> {
  const response = await fetch(new URL(file, import.meta.url));
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  const module = await WebAssembly.compile(await response.arrayBuffer());
  if (file === ASSETS.whole) usualEngine = file;
  return module;
}

function unloaded(cause: string): Answer<never> {
  return failure("engine", `the engine could not be loaded: ${cause}`, "check the connection, or reload the page");
}

interface Options {
  signal?: AbortSignal;
  onNews?: (news: News) => void;
  /** The work starts again on the whole engine, so its news so far will come again. */
  onRestart?: () => void;
}

/** It never rejects. Whatever goes wrong comes back as a problem. */
export async function ask<Q extends Question>(request: Request<Q>, options: Options = {}): Promise<Answer<Q>> {
  const answer = await askEngine(usualEngine, request, options);
  if (answer) return answer;
  options.onRestart?.();
  return (await askEngine(ASSETS.whole, request, options)) ?? unloaded("a part of it is missing");
}

async function askEngine<Q extends Question>(
  file: string,
  request: Request<Q>,
  options: Options,
): Promise<Answer<Q> | null> {
  const { signal, onNews } = options;
  const loading = compiled.get(file) ?? compile(file);
  compiled.set(file, loading);
  let module: WebAssembly.Module;
  try {
    module = await loading;
  } catch (error) {
    compiled.delete(file);
    return unloaded(String(error));
  }
  if (signal?.aborted) return STOPPED;

  const worker = idle.pop() ?? new Worker(new URL(ASSETS.worker, import.meta.url));
  return new Promise((resolve) => {
    const finish = (answer: Answer<Q> | null, isReusable = false): void => {
      clearTimeout(watchdog);
      signal?.removeEventListener("abort", stop);
      worker.onmessage = worker.onerror = null;
      if (isReusable && idle.length < MOST_IDLE_WORKERS) idle.push(worker);
      else worker.terminate();
      resolve(answer);
    };
    const stop = (): void => finish(STOPPED);
    const late = failure("limit", `the work took more than ${PATIENCE_SECONDS} s`, "try a smaller program");
    const watchdog = setTimeout(() => finish(late), PATIENCE_SECONDS * 1000);
    signal?.addEventListener("abort", stop);
    worker.onerror = (event): void => finish(unloaded(event.message || "its worker did not start"));
    worker.onmessage = ({ data }: MessageEvent<FromWorker>): void => {
      if ("news" in data) onNews?.(data.news);
      else finish(data.answer, true);
    };
    worker.postMessage({ module, request });
  });
}

/** Work of which only the newest matters. */
export class Latest {
  #controller = new AbortController();

  /** Stops the work before, and gives the signal for the next. */
  next(): AbortSignal {
    this.stop();
    this.#controller = new AbortController();
    return this.#controller.signal;
  }

  stop(): void {
    this.#controller.abort();
  }
}
