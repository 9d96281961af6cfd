// The shapes of what the page asks the engine, and of what it answers. `src/playground/` is the other side.

export interface Facts {
  reserved: string[];
  choices: { name: string; question: string; values: { word: string; meaning: string }[] }[];
  /** `words` has the model's answer to each choice. `language` is the title of a real one. */
  models: { name: string; language: string | null; words: string[] }[];
}

/** An error or a warning, as the command prints it. */
export interface Problem {
  kind: string;
  isWarning: boolean;
  text: string;
}

export interface Limits {
  seconds: number;
  memoryBytes: number | null;
  outputBytes: number;
  outputLines: number;
}

/** Lines count from 0, and characters are UTF-16 units. */
export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

export interface Row {
  line: number | null;
  statement: string;
  differs: boolean;
  cells: { lines: { tone: "plain" | "error" | "aside"; text: string }[]; isLikeFirst: boolean }[];
  causes: { text: string; model: string | null }[];
}

export interface Comparison {
  summary: string;
  caveat: string | null;
  groups: string[][];
  rows: Row[];
  rowsLeftOut: number;
  redefinitions: { title: string; verdicts: { models: string[]; text: string }[] }[];
  redefinitionsLeftOut: number;
  failures: { models: string[]; line: number | null; text: string }[];
}

export interface Drawing {
  models: string[];
  svg: string | null;
  remark: string | null;
  account: string | null;
}

interface InEditor {
  code: string;
  model: string;
}

/** For each question, what goes with it and what comes back. */
interface Exchanges {
  facts: [object, Facts];
  run: [InEditor & { input: string; name?: string; limits: Limits }, number];
  check: [InEditor, { range: Range; severity: 1 | 2; code: string; message: string }[]];
  complete: [InEditor & { position: Position }, { label: string; kind?: number; detail?: string }[]];
  hover: [InEditor & { position: Position }, { contents: { value: string }; range: Range } | null];
  format: [{ code: string }, string];
  compare: [{ code: string; models: string[] }, Comparison];
  objects: [
    { code: string; models: string[]; name: string | null },
    { names: string[]; name: string | null; drawings: Drawing[] },
  ];
  export: [{ code: string; language: string }, string];
  differ: [{ models: [string, string]; seed: number }, string];
}

export type Question = keyof Exchanges;
export type Request<Q extends Question = Question> = { ask: Q } & Exchanges[Q][0];
export type Value<Q extends Question> = Exchanges[Q][1];
export type Answer<Q extends Question = Question> = { value: Value<Q> } | { problem: Problem };

/** What a running program has to show. */
export type News = { output: string } | { errors: string } | { problem: Problem };

export interface ToWorker {
  module: WebAssembly.Module;
  request: Request;
}

/** The small engine gives no answer to a request that needs the whole one. */
export type FromWorker = { news: News } | { answer: Answer | null };

export function failure(kind: string, message: string, help: string): { problem: Problem } {
  return { problem: { kind, isWarning: false, text: `error[${kind}]: ${message}\n  = help: ${help}` } };
}
