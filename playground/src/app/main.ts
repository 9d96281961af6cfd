// The playground's page: one session, and the parts that show and change it.

import "../frame.ts";

import { byId, copy, element, fill, setOptions } from "../dom.ts";
import { Editor } from "../editor/editor.ts";
import { NAMED_MODELS, SYSTEMS } from "../models.ts";
import { Console } from "../views/console.ts";
import { problemView } from "../views/problem.ts";
import { Keeper } from "./keeper.ts";
import { DamagedLink, readLink, usualSession } from "./link.ts";
import { dismiss, tell, warn } from "./notice.ts";
import { sessionOf, showOpener } from "./opener.ts";
import { comparePanel, differPanel, exportPanel, objectsPanel, type Panel, type Workbench } from "./panels.ts";
import { Picker } from "./picker.ts";
import type { Session, View } from "./session.ts";
import { tabs } from "./tabs.ts";

const TYPING_PAUSE_MS = 250;
const READY = "Press Run to see what the program prints.";

const modelList = byId("model", HTMLSelectElement);
const runButton = byId("run", HTMLButtonElement);
const stopButton = byId("stop", HTMLButtonElement);
const panelPlace = byId("panel", HTMLElement);
const inputBox = element("textarea", {
  rows: "3",
  spellcheck: "false",
  "aria-label": "Standard input",
  placeholder: "The lines that input() will read",
});
const inputUnread = element(
  "p",
  { class: "caveat" },
  "Only Run reads what is under Input. Here the program has no input.",
);
const inputFold = element("details", { class: "input" }, element("summary", {}, "Input"), inputBox);

let session = usualSession("");
let typingTimer = 0;
let hasWarnedOfStorage = false;

const bench: Workbench = {
  goTo: (line, column) => editor.goTo(line, column),
  change,
  open: (next) => void openAnother(next),
  tell,
};
const keeper = new Keeper();
const editor = new Editor(byId("editor", HTMLElement), "", {
  model: () => session.model,
  onEdit: (code) => change({ code }),
  onRun: run,
});
const picker = new Picker((models) => change({ models }));
const markTab = tabs(byId("tabs", HTMLElement), turnTo);
const output = new Console(bench.goTo, (isRunning) => {
  if (!isRunning && document.activeElement === stopButton) runButton.focus();
  stopButton.disabled = !isRunning;
});
const panels: Record<View, Panel> = {
  output: {
    element: element("div", { class: "run" }, output.element, inputFold),
    show: () => undefined,
    stop: () => undefined,
  },
  compare: comparePanel(bench),
  objects: objectsPanel(bench),
  export: exportPanel(bench),
  differ: differPanel(bench),
};

function draw(): void {
  clearTimeout(typingTimer);
  const { view, model, models } = session;
  setOptions(modelList, [...new Set([...SYSTEMS, ...NAMED_MODELS, ...models, model])], model);
  picker.show(models);
  inputUnread.hidden = session.input === "";
  if (panelPlace.dataset.view !== view) {
    for (const panel of Object.values(panels)) panel.stop();
    markTab(view);
    panelPlace.dataset.view = view;
    panelPlace.setAttribute("aria-labelledby", `tab-${view}`);
    const runsModels = view === "compare" || view === "objects";
    fill(panelPlace, ...(runsModels ? [picker.element, inputUnread] : []), panels[view].element);
  }
  panels[view].show(session);
}

function change(changes: Partial<Session>): void {
  session = { ...session, ...changes };
  const isEdit = "code" in changes || "input" in changes;
  if (!keeper.keep(session, isEdit) && !hasWarnedOfStorage) {
    hasWarnedOfStorage = true;
    warn("This browser will not store your draft. The address still holds the program, so bookmark it to keep it.");
  }
  if ("model" in changes) editor.checkAgain();
  clearTimeout(typingTimer);
  if (isEdit) typingTimer = window.setTimeout(draw, TYPING_PAUSE_MS);
  else draw();
}

function start(): void {
  const { code, model, input } = session;
  void output.run({ code, model, input });
}

function turnTo(view: View): void {
  change({ view });
  // On a phone the results are under the editor.
  panelPlace.scrollIntoView({ block: "nearest" });
}

function run(): void {
  turnTo("output");
  start();
}

function show(next: Session, runs: boolean): void {
  session = next;
  editor.open(next.code);
  session = { ...next, code: editor.code };
  inputBox.value = next.input;
  inputFold.open = next.input !== "";
  output.clear(READY);
  draw();
  if (runs) start();
}

async function openAnother(next: Session, draft?: string): Promise<void> {
  await keeper.leaveFor(session, next, draft);
  dismiss();
  show(next, !draft && next.code !== "");
  if (next.code === "") editor.focus();
}

async function openAddress(): Promise<void> {
  dismiss();
  const { hash } = location;
  const draft = keeper.resume();
  if (draft) return show(draft, false);
  const first = EXAMPLES.find((example) => example.isFirst);
  if (!hash) return show(first ? sessionOf(first) : session, false);
  try {
    const { session: linked, doubts } = await readLink(hash);
    if (hash !== location.hash) return;
    show(linked, true);
    if (doubts.length > 0) warn(doubts.join(" "));
  } catch (error) {
    if (!(error instanceof DamagedLink)) throw error;
    show(usualSession(""), false);
    warn(error.message);
  }
}

async function format(): Promise<void> {
  const problem = await editor.format();
  if (problem) warn("The program was not formatted.", problemView(problem, bench.goTo));
  else tell("Formatted.");
}

async function share(): Promise<void> {
  await keeper.writeAddress(session);
  if (await copy(location.href)) return tell("The link is copied. It holds the program and its models.");
  const link = element("input", { readonly: true, value: location.href, "aria-label": "Link" });
  warn("Copy this link. It holds the program and its models.", link);
  link.focus();
  link.select();
}

runButton.onclick = run;
stopButton.onclick = (): void => output.stop();
modelList.onchange = (): void => change({ model: modelList.value });
inputBox.oninput = (): void => change({ input: inputBox.value });
byId("open", HTMLButtonElement).onclick = (): void => showOpener((next, draft) => void openAnother(next, draft));
byId("format", HTMLButtonElement).onclick = format;
byId("share", HTMLButtonElement).onclick = share;
addEventListener("keydown", (event) => {
  if (event.defaultPrevented) return;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  else if (event.code === "KeyF" && event.shiftKey && event.altKey) void format();
  else return;
  event.preventDefault();
});
// This also comes when the part after `#` is typed or pasted.
addEventListener("popstate", () => void openAddress());
void openAddress();
