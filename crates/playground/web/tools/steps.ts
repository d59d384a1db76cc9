// Steps: a run by the rules of the language, as a table or as a derivation.

import { byId, element } from "../dom";
import type { Job } from "../protocol";
import { linkToLines, type Bench, type Tool } from "./tool";

const LINE_COLUMN = 1;
const FIRST_VARIABLE = 4;

export function wantsTree(): boolean {
  return byId<HTMLSelectElement>("form").value === "tree";
}

function showTable([heading, ...rows]: string[][], { result, editor }: Bench): void {
  // The steps of a λ-term have a rule and a term, and no line or variables.
  const isReduction = heading.length < FIRST_VARIABLE;
  const body = element("tbody", "");
  rows.forEach((cells, step) => {
    const row = element("tr", "");
    cells.forEach((text, column) => {
      const isValue = column >= FIRST_VARIABLE && text !== "";
      const hasChanged = isValue && step > 0 && text !== rows[step - 1][column];
      row.append(element("td", hasChanged ? "changed" : "", text));
    });
    row.dataset.line = isReduction ? "0" : cells[LINE_COLUMN] || "0";
    body.append(row);
  });
  const head = element("thead", "", element("tr", "", ...heading.map((text) => element("th", "", text))));
  const note = isReduction ? "A row is one step, with the term after it. The next redex is in ⟦ ⟧." : "A row is one step, with the variables after it.";
  result.append(element("p", "note", note), element("table", isReduction ? "reduction" : "", head, body));
  linkToLines(body, editor);
}

export const steps: Tool = {
  verb: "Step through",
  perform(bench) {
    const job: Job = wantsTree() ? { job: "sheet", isTree: true, format: "text" } : { job: "table" };
    return bench.ask(job, (event) => {
      if (event.event === "table") showTable(event.rows, bench);
      if (event.event === "file") bench.result.append(element("pre", "tree", new TextDecoder().decode(event.bytes)));
    });
  },
};
