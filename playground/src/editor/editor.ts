// The editor, as the playground and the manual's examples use it.

import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput, indentService, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { type ChangeSpec, EditorState, type Extension, type Text } from "@codemirror/state";
import { EditorView, highlightActiveLine, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";

import { ask } from "../engine/client.ts";
import type { Problem } from "../engine/protocol.ts";
import { assistance, modelChanged } from "./assist.ts";
import { highlighter, indentation, yaloLanguage } from "./language.ts";

export interface Host {
  /** The model that the text is checked under. */
  model(): string;
  onEdit(code: string): void;
  onRun(): void;
}

/** The formatter leaves every token on its line, so changing only the lines that differ keeps the cursor's line. */
function changesTo(text: Text, formatted: string): ChangeSpec {
  const lines = formatted.split("\n");
  const shared = Math.min(lines.length, text.lines) - 1;
  const changes = lines.slice(0, shared).flatMap((insert, position) => {
    const { from, to, text: old } = text.line(position + 1);
    return old === insert ? [] : { from, to, insert };
  });
  const [from, insert] = [text.line(shared + 1).from, lines.slice(shared).join("\n")];
  return text.sliceString(from) === insert ? changes : [...changes, { from, to: text.length, insert }];
}

export class Editor {
  readonly #view: EditorView;
  readonly #extensions: Extension;

  constructor(parent: HTMLElement, code: string, host: Host) {
    const run = (): boolean => {
      host.onRun();
      return true;
    };
    this.#extensions = [
      // Tab otherwise leaves the editor, so that it is no trap for someone without a mouse.
      keymap.of([
        { key: "Mod-Enter", run },
        { key: "Tab", run: acceptCompletion },
      ]),
      keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      assistance(() => host.model()),
      lineNumbers(),
      history(),
      highlightSpecialChars(),
      highlightActiveLine(),
      bracketMatching(),
      closeBrackets(),
      yaloLanguage(FACTS.reserved),
      syntaxHighlighting(highlighter),
      indentUnit.of("    "),
      indentService.of(indentation),
      indentOnInput(),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.updateListener.of((update) => update.docChanged && host.onEdit(this.code)),
    ];
    this.#view = new EditorView({ parent, doc: code, extensions: this.#extensions });
  }

  get code(): string {
    return this.#view.state.doc.toString();
  }

  /** Shows another program, which is no edit of this one. */
  open(code: string): void {
    this.#view.setState(EditorState.create({ doc: code, extensions: this.#extensions }));
  }

  checkAgain(): void {
    this.#view.dispatch({ effects: modelChanged.of(null) });
  }

  focus(): void {
    this.#view.focus();
  }

  /** Both count from 1, and a column is a character. */
  goTo(lineNumber: number, column = 1): void {
    const { doc } = this.#view.state;
    const line = doc.line(Math.max(1, Math.min(lineNumber, doc.lines)));
    const anchor = line.from + [...line.text].slice(0, column - 1).join("").length;
    this.#view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { yMargin: 60 }) });
    this.#view.focus();
  }

  /** Gives what kept it from being done. */
  async format(): Promise<Problem | undefined> {
    const { doc } = this.#view.state;
    const answer = await ask({ ask: "format", code: doc.toString() });
    if (this.#view.state.doc !== doc) return this.format();
    if ("problem" in answer) return answer.problem;
    this.#view.dispatch({ changes: changesTo(doc, answer.value), userEvent: "format" });
    return undefined;
  }
}
