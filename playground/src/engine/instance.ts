// Puts one request to a new instance of the engine, so that nothing of one program is left for the next.

import { type Answer, failure, type News, type Question, type Request } from "./protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  ask(start: number, length: number): void;
}

class TooSmall extends Error {}

let neverSignalled: Int32Array | undefined;

function sleep(seconds: number): void {
  const end = performance.now() + seconds * 1000;
  try {
    // This is shared memory that needs no special headers from the server.
    neverSignalled ??= new Int32Array(new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }).buffer);
    Atomics.wait(neverSignalled, 0, 0, seconds * 1000);
  } catch {
    while (performance.now() < end);
  }
}

/** JSON has no way to write half of a surrogate pair that the engine would accept. */
function wellFormed(_: string, value: unknown): unknown {
  return typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\ufffd") : value;
}

/** Gives null if this is the small engine, and the request needs the whole one. */
export async function askInstance<Q extends Question>(
  module: WebAssembly.Module,
  request: Request<Q>,
  onNews: (news: News) => void = () => undefined,
): Promise<Answer<Q> | null> {
  let [answer, panic] = ["", ""];
  try {
    const decoder = new TextDecoder();
    // An address above 2 GB arrives as a negative number.
    const bytesAt = (start: number, length: number): Uint8Array =>
      new Uint8Array(engine.memory.buffer, start >>> 0, length >>> 0);
    const textAt = (start: number, length: number): string => decoder.decode(bytesAt(start, length));
    const page = {
      news: (start: number, length: number): void => onNews(JSON.parse(textAt(start, length)) as News),
      answered: (start: number, length: number): string => (answer = textAt(start, length)),
      panicked: (start: number, length: number): string => (panic = textAt(start, length)),
      seconds_since_1970: (): number => Date.now() / 1000,
      seconds_running: (): number => performance.now() / 1000,
      random_seed: (): bigint | undefined => crypto.getRandomValues(new BigInt64Array(1))[0],
      sleep,
      need_whole_engine: (): never => {
        throw new TooSmall();
      },
    };
    const engine = (await WebAssembly.instantiate(module, { page })).exports as unknown as Exports;
    const bytes = new TextEncoder().encode(JSON.stringify(request, wellFormed));
    const start = engine.reserve(bytes.length);
    bytesAt(start, bytes.length).set(bytes);
    engine.ask(start, bytes.length);
    return JSON.parse(answer) as Answer<Q>;
  } catch (error) {
    if (error instanceof TooSmall) return null;
    const help = "install `yalo` to run this program";
    if (panic) return failure("engine", `the engine has a fault: ${panic}`, help);
    return failure("limit", `the browser ran out of memory or stack (${String(error)})`, help);
  }
}
