// Run: what the program prints, as it prints it.

import { element } from "../dom";
import type { Tool } from "./tool";

/** The output is cut into blocks, and the browser lays out only those in view. */
const BLOCK_CHARACTERS = 8000;

function append(output: HTMLElement, text: string): void {
  for (let start = 0; start < text.length;) {
    const limit = start + BLOCK_CHARACTERS;
    const lastBreak = text.slice(start, limit).lastIndexOf("\n");
    const end = lastBreak < 0 ? limit : start + lastBreak + 1;
    output.append(element("div", "", text.slice(start, end)));
    start = end;
  }
}

export const run: Tool = {
  verb: "Run",
  async perform({ result, ask }) {
    const output = element("pre", "output");
    result.append(output);
    const end = await ask({ job: "run" }, (event) => event.event === "output" && append(output, event.text));
    if (end.status === "ok" && !output.hasChildNodes()) result.append(element("p", "note", "The program printed nothing."));
    return end;
  },
};
