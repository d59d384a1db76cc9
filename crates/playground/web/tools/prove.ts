// Prove: the verdict, and a mark on each assertion.

import { button, byId, element } from "../dom";
import { prose } from "../messages";
import type { Finding } from "../protocol";
import type { Tool } from "./tool";

const SIGNS: Record<Finding, string> = { proved: "✓", refuted: "✗", unknown: "?", assumed: "•" };

function badge(tag: "h2" | "span", finding: Finding): HTMLElement {
  return element(tag, `finding ${finding}`, `${SIGNS[finding]} ${finding}`);
}

export const prove: Tool = {
  verb: "Prove",
  perform({ result, editor, ask, watch }) {
    const findings: [number, number, string][] = [];
    const list = element("ul", "findings");
    return ask({ job: "prove", isOutline: byId<HTMLInputElement>("outline").checked }, (event) => {
      if (event.event === "verdict") {
        const { word, explanation, counterexample } = event;
        const verdict = element("div", "verdict", badge("h2", word), element("pre", "", ...prose(explanation)));
        if (counterexample) {
          const inputs = Object.entries(counterexample);
          verdict.append(button("Watch this counterexample", "primary", () => watch({ inputs: new Map(inputs) })));
        }
        result.append(verdict, list);
      } else if (event.event === "mark") {
        const { place, text, finding } = event;
        const line = button(`Line ${place.line}`, "link", () => editor.select(place));
        list.append(element("li", "", badge("span", finding), line, element("code", "", text)));
        findings.push([place.from, place.to, `finding ${finding}`]);
        editor.markText("findings", findings);
      }
    });
  },
};
