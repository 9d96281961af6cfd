// Yalo's highlighting and indentation. The manual's examples are coloured by the same code when the site is built.

import { type IndentContext, StreamLanguage, type StringStream } from "@codemirror/language";
import { tagHighlighter, tags } from "@lezer/highlight";

/** What the text so far has left open. A `\(` counts the parentheses inside it. */
type Open = { kind: "comment" } | { kind: "string"; isLong: boolean; isRaw: boolean } | { kind: "code"; depth: number };

interface State {
  open: Open[];
}

const WORD = /^[\p{XID_Continue}]+/u;
const NUMBER = /^(?:0x[\da-f]+(?:_[\da-f]+)*|\d+(?:_\d+)*(?:\.\d+(?:_\d+)*)?(?:e[+-]?\d+)?)(?!\p{XID_Continue})/iu;
const CONSTANTS = new Set(["true", "false", "nothing"]);
const TYPES = new Set("any bool int double number string array map function".split(" "));
/** These are keywords only in front of what they govern. */
const LEADING_WORDS = new Set(
  "type refine event local override variant readonly const var static enum import use include invariant".split(" "),
);
const JOINING_WORDS = new Set(["then", "as", "step"]);

function inString(stream: StringStream, state: State, string: Open & { kind: "string" }): string {
  while (!stream.eol()) {
    if (stream.match(string.isLong ? /^"{3,}/ : /^"/)) {
      state.open.pop();
      return "string";
    }
    if (!string.isRaw && stream.match("\\(")) {
      state.open.push({ kind: "code", depth: 0 });
      return "string";
    }
    if (string.isRaw || !stream.match(/^\\./)) stream.next();
  }
  if (!string.isLong) state.open.pop();
  return "string";
}

function inComment(stream: StringStream, state: State): string {
  if (stream.match(/^.*?\*\|/)) state.open.pop();
  else stream.skipToEnd();
  return "comment";
}

function styleOfWord(stream: StringStream, reserved: Set<string>): string | null {
  const word = stream.current();
  const [before, after] = [stream.string.slice(0, stream.start), stream.string.slice(stream.pos)];
  const isMember = before.endsWith(".") && !before.endsWith("...");
  if (!isMember && !/^\s*(?:\*?::|:=)/.test(after)) {
    if (CONSTANTS.has(word)) return "atom";
    if (reserved.has(word)) return "keyword";
    if (LEADING_WORDS.has(word) && /^\s+[\p{L}_({]/u.test(after)) return "keyword";
    if (JOINING_WORDS.has(word) && /[\w)\]}"] $/.test(before.slice(-2)) && /^(?:\s+[^\s=]|$)/.test(after))
      return "keyword";
    if (TYPES.has(word)) return "typeName";
  }
  if (/^\p{Lu}/u.test(word)) return "typeName";
  return /^(?:\(|\s*::\s*fn\b)/.test(after) ? "variableName.function" : null;
}

function token(stream: StringStream, state: State, reserved: Set<string>): string | null {
  if (stream.sol()) abandonShortStrings(state);
  const open = state.open.at(-1);
  if (open?.kind === "string") return inString(stream, state, open);
  if (open?.kind === "comment") return inComment(stream, state);
  if (stream.eatSpace()) return null;
  if (stream.match("|*")) {
    state.open.push({ kind: "comment" });
    return inComment(stream, state);
  }
  if (stream.match(/^\|.*/) || (stream.sol() && stream.match(/^#!.*/))) return "comment";
  if (stream.match(/^r?"(?:"")?/)) {
    const opening = stream.current();
    state.open.push({ kind: "string", isLong: opening.endsWith('"""'), isRaw: opening.startsWith("r") });
    return "string";
  }
  if (stream.match(NUMBER)) return "number";
  if (stream.match(WORD)) return styleOfWord(stream, reserved);
  if (stream.match(/^(?:\*?::|:=|=>|->|:)/)) return "operator";
  const sign = stream.next();
  if (open && sign === "(") open.depth += 1;
  if (open && sign === ")" && --open.depth < 0) {
    state.open.pop();
    return "string";
  }
  return null;
}

/** A string in single quotes ends with its line, unless parentheses inside a `\(` are still open. */
function abandonShortStrings({ open }: State): void {
  for (let last = open.at(-1); last; last = open.at(-1)) {
    const string = last.kind === "code" && last.depth === 0 ? open.at(-2) : last;
    if (string?.kind !== "string" || string.isLong) return;
    open.length = open.indexOf(string);
  }
}

export function yaloLanguage(reservedWords: string[]): StreamLanguage<State> {
  const reserved = new Set(reservedWords);
  return StreamLanguage.define<State>({
    name: "yalo",
    startState: () => ({ open: [] }),
    copyState: (state) => ({ open: state.open.map((open) => ({ ...open })) }),
    token: (stream, state) => token(stream, state, reserved),
    languageData: {
      commentTokens: { line: "|", block: { open: "|*", close: "*|" } },
      closeBrackets: { brackets: ["(", "[", "{", '"', '"""'] },
      // One letter more shows that it was only the start of a name.
      indentOnInput: /^\s*(?:[}\])]|(?:end|endif|endw|endf|else|elseif|catch|finally|until)\w?)$/,
    },
  });
}

const CLOSES = /^\s*(?:[}\])]|(?:end|endif|endw|endf|else|elseif|catch|finally|until)\b)/;
const STARTS_BLOCK = /^\s*(?:if|elseif|else|while|for|do|try|catch|finally)\b/;

/** A guess from the line above. Format has the last word. */
export function indentation(context: IndentContext, position: number): number {
  let above = context.lineAt(position, -1);
  const isNewLine = context.simulatedBreak === position;
  if (!isNewLine || !above.text.trim()) {
    do {
      if (above.from === 0) return 0;
      above = context.lineAt(above.from - 1, -1);
    } while (!above.text.trim());
  }
  const code = above.text
    .replace(/"(?:\\.|[^"\\])*"/g, '""')
    .replace(/\|.*/, "")
    .trimEnd();
  const opens =
    /[{[(]$/.test(code) || (STARTS_BLOCK.test(code) && !/\b(?:then|end|endif|endw|endf|until)\b/.test(code));
  const levels = Number(opens) - Number(CLOSES.test(context.textAfterPos(position)));
  return Math.max(0, context.lineIndent(above.from, -1) + levels * context.unit);
}

/** The classes that `style/code.css` colours. */
export const highlighter = tagHighlighter([
  { tag: [tags.comment, tags.meta], class: "tok-comment" },
  { tag: tags.keyword, class: "tok-keyword" },
  { tag: tags.string, class: "tok-string" },
  { tag: [tags.number, tags.atom, tags.bool], class: "tok-constant" },
  { tag: tags.typeName, class: "tok-type" },
  { tag: tags.function(tags.variableName), class: "tok-function" },
  { tag: tags.operator, class: "tok-operator" },
]);
