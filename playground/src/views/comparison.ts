// The table of what a program does under each model, with the choice behind each difference.

import { button, element, prose } from "../dom.ts";
import type { Comparison, Row } from "../engine/protocol.ts";
import { chips } from "./live.ts";
import type { GoTo } from "./problem.ts";

export interface Actions {
  goTo: GoTo;
  /** Adds a model to the table. */
  addModel(model: string): void;
}

function lineLink(line: number | null, goTo: GoTo): HTMLElement | null {
  return line === null ? null : button(`line ${line}`, () => goTo(line), { class: "link line" });
}

function rowGroup(row: Row, groups: string[][], actions: Actions): HTMLElement {
  const cells = row.cells.map(({ lines, isLikeFirst }, column) => {
    // Where the columns are stacked, each cell names its models itself.
    const models = row.differs ? groups[column]?.join(", ") : "every model";
    const shown = lines.map(({ tone, text }) => element("div", { class: tone }, text));
    return element(
      "td",
      { class: isLikeFirst ? "same" : "other", "data-models": models },
      element("div", {}, ...shown),
    );
  });
  const causes = row.causes.map(({ text, model }) => {
    const isNew = model !== null && !groups.flat().includes(model);
    const add =
      isNew && button("Show it", () => actions.addModel(model), { class: "link", title: `Add ${model} to the table` });
    return element("li", {}, ...prose(text), " ", add);
  });
  const mark = row.differs && element("span", { class: "mark" }, "differs");
  const heading = element(
    "th",
    { scope: "row" },
    element("div", {}, lineLink(row.line, actions.goTo), mark),
    element("code", {}, row.statement),
  );
  const why = element(
    "td",
    { colspan: String(groups.length + 1) },
    element("ul", { "aria-label": "The choice behind it" }, ...causes),
  );
  return element(
    "tbody",
    { class: row.differs ? "differs" : "agrees" },
    element("tr", {}, heading, ...cells),
    causes.length > 0 && element("tr", { class: "causes" }, why),
  );
}

function table({ groups, rows }: Comparison, actions: Actions): HTMLElement {
  const headings = groups.map((models) => element("th", { scope: "col" }, chips(models)));
  const head = element("thead", {}, element("tr", {}, element("th", { scope: "col" }, "Statement"), ...headings));
  const results = element("table", { class: "results" }, head, ...rows.map((row) => rowGroup(row, groups, actions)));
  return element("div", { class: "scroll", tabindex: "0", role: "region", "aria-label": "Results by model" }, results);
}

/** A sentence in which the first mention of `line` is a link to it. */
function linked(text: string, line: number | null, goTo: GoTo): (Node | string)[] {
  const place = `line ${line}`;
  const at = text.indexOf(place);
  if (line === null || at < 0) return prose(text);
  const link = button(place, () => goTo(line), { class: "link" });
  return [...prose(text.slice(0, at)), link, ...prose(text.slice(at + place.length))];
}

function byModel(entries: { models: string[]; text: string; line?: number | null }[], goTo: GoTo): HTMLElement {
  const rows = entries.map(({ models, text, line = null }) => {
    return element("div", {}, element("dt", {}, chips(models)), element("dd", {}, ...linked(text, line, goTo)));
  });
  return element("dl", { class: "by-model" }, ...rows);
}

function leftOut(count: number, what: string): HTMLElement[] {
  return count > 0 ? [element("p", { class: "remark" }, `${count} more ${what} are left out.`)] : [];
}

export function comparisonView(comparison: Comparison, actions: Actions): Node[] {
  const { summary, caveat, rows, failures, redefinitions } = comparison;
  // In a terminal a star marks the rows, and here a word does.
  const nodes: Node[] = [element("p", { class: "summary", role: "status" }, summary.replace(" (*)", ""))];
  if (caveat) nodes.push(element("p", { class: "caveat" }, caveat));
  if (rows.length > 0) nodes.push(table(comparison, actions), ...leftOut(comparison.rowsLeftOut, "rows"));
  if (failures.length > 0) nodes.push(element("h3", {}, "Errors that ended a run"), byModel(failures, actions.goTo));
  if (redefinitions.length > 0) {
    const entries = redefinitions.map(({ title, verdicts }) => {
      return element(
        "details",
        { "data-key": title },
        element("summary", {}, ...prose(title)),
        byModel(verdicts, actions.goTo),
      );
    });
    nodes.push(element("h3", {}, "Names that are defined again"), ...entries);
    nodes.push(...leftOut(comparison.redefinitionsLeftOut, "names"));
  }
  return nodes;
}
