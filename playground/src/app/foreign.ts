// Highlighting for the languages that a program is exported to.

import { type Language, StreamLanguage, type StreamParser } from "@codemirror/language";
import { cpp, java, scala } from "@codemirror/legacy-modes/mode/clike";
import { javascript } from "@codemirror/legacy-modes/mode/javascript";
import { python } from "@codemirror/legacy-modes/mode/python";
import { ruby } from "@codemirror/legacy-modes/mode/ruby";

const PARSERS: Record<string, StreamParser<unknown>> = { cpp, java, scala, javascript, python, ruby };
const PLAIN: StreamParser<unknown> = { token: (stream) => (stream.skipToEnd(), null) };

export function foreignLanguage(name: string): Language {
  return StreamLanguage.define(PARSERS[name] ?? PLAIN);
}
