// What the engine knows about the text in the editor: its errors, the names that fit, and what a name is.

import { autocompletion, type CompletionContext, type CompletionResult } from "@codemirror/autocomplete";
import { type Diagnostic, linter, lintGutter } from "@codemirror/lint";
import { type Extension, StateEffect, type Text } from "@codemirror/state";
import { type EditorView, hoverTooltip, type Tooltip } from "@codemirror/view";

import { element, prose } from "../dom.ts";
import { ask, Latest } from "../engine/client.ts";
import type { Position } from "../engine/protocol.ts";

/** The text is the same, but is to be read under another model. */
export const modelChanged = StateEffect.define();

/** By the numbers that the language server's protocol gives them. */
const COMPLETION_TYPES: Record<number, string> = {
  2: "method",
  3: "function",
  5: "property",
  7: "class",
  9: "namespace",
  13: "enum",
  14: "keyword",
  21: "constant",
};

function offsetOf(text: Text, position: Position): number {
  if (position.line >= text.lines) return text.length;
  const line = text.line(position.line + 1);
  return Math.min(line.from + position.character, line.to);
}

function positionOf(text: Text, offset: number): Position {
  const line = text.lineAt(offset);
  return { line: line.number - 1, character: offset - line.from };
}

async function check(text: Text, model: string, signal: AbortSignal): Promise<Diagnostic[]> {
  const answer = await ask({ ask: "check", code: text.toString(), model }, { signal });
  if ("problem" in answer) return [];
  return answer.value.map(({ range, severity, code, message }) => ({
    from: offsetOf(text, range.start),
    to: offsetOf(text, range.end),
    severity: severity === 1 ? "error" : "warning",
    source: code,
    message,
    renderMessage: () => element("span", {}, ...prose(message)),
  }));
}

async function complete(context: CompletionContext, model: string): Promise<CompletionResult | null> {
  const typed = context.matchBefore(/\p{XID_Continue}*/u);
  const from = typed?.from ?? context.pos;
  const isWanted = typed?.text || context.state.sliceDoc(Math.max(0, from - 1), from) === ".";
  // After a whole keyword such as `end`, Enter must start a new line.
  const isUnfinished = (word: string): boolean => /^\p{XID_Continue}*$/u.test(word) && !FACTS.reserved.includes(word);
  if (!context.explicit && !(isWanted && isUnfinished(typed?.text ?? ""))) return null;
  const { doc } = context.state;
  const answer = await ask({ ask: "complete", code: doc.toString(), model, position: positionOf(doc, context.pos) });
  if ("problem" in answer) return null;
  const options = answer.value.map(({ label, kind, detail }) => ({
    label,
    detail: detail?.startsWith(label) ? detail.slice(label.length).trim() : detail,
    type: COMPLETION_TYPES[kind ?? 0] ?? "variable",
  }));
  return { from, options, validFor: isUnfinished };
}

async function describe(view: EditorView, offset: number, model: string): Promise<Tooltip | null> {
  const { doc } = view.state;
  const answer = await ask({ ask: "hover", code: doc.toString(), model, position: positionOf(doc, offset) });
  if ("problem" in answer || !answer.value) return null;
  const { contents, range } = answer.value;
  const parts = contents.value.split(/^```(?:yalo)?$/m).map((part, position) => {
    return position % 2 ? element("pre", {}, part.trim()) : part.trim() && element("p", {}, ...prose(part.trim()));
  });
  const dom = element("div", { class: "about-name" }, ...parts);
  return { pos: offsetOf(doc, range.start), end: offsetOf(doc, range.end), create: () => ({ dom }) };
}

export function assistance(model: () => string): Extension {
  const checks = new Latest();
  return [
    linter((view) => check(view.state.doc, model(), checks.next()), {
      delay: 400,
      needsRefresh: (update) => update.transactions.some(({ effects }) => effects.some((it) => it.is(modelChanged))),
    }),
    lintGutter(),
    autocompletion({ override: [(context) => complete(context, model())] }),
    hoverTooltip((view, offset) => describe(view, offset, model()), { hoverTime: 500, hideOnChange: true }),
  ];
}
