// Explore: every way in which the threads can end, each with a run to watch.

import { button, counted, element } from "../dom";
import { prose } from "../messages";
import type { Ending, Move } from "../protocol";
import { linkToLines, type Bench, type Tool } from "./tool";

function card({ description, isFault, schedule, moves }: Ending, bench: Bench): HTMLElement {
  const item = element("li", isFault ? "ending fault" : "ending");
  item.append(element("pre", "", ...prose(description)));
  item.append(button("Watch", "", () => bench.watch({ schedule })));
  if (moves.length > 0) {
    const summary = element("summary", "", "Who did what");
    item.append(element("details", "", summary, tableOf(moves, bench)));
  }
  return item;
}

function tableOf(moves: Move[], { editor }: Bench): HTMLElement {
  const body = element("tbody", "");
  for (const { step, thread, line, text, effect } of moves) {
    const cells = [step, thread, line ?? "", text, effect].map((cell) => element("td", "", String(cell)));
    const row = element("tr", "", ...cells);
    row.dataset.line = String(line ?? 0);
    body.append(row);
  }
  linkToLines(body, editor);
  const headings = ["step", "thread", "line", "", ""].map((text) => element("th", "", text));
  const head = element("thead", "", element("tr", "", ...headings));
  return element("table", "", head, body);
}

export const explore: Tool = {
  verb: "Explore",
  perform(bench) {
    return bench.ask({ job: "explore" }, (event) => {
      if (event.event === "progress") bench.tell(`Working… ${counted(event.states, "state")}`);
      if (event.event !== "explored") return;
      const summary = element("div", "verdict", element("h2", "finding", event.headline), element("div", "dim", event.remarks));
      bench.result.append(summary, element("ul", "endings", ...event.endings.map((ending) => card(ending, bench))));
    });
  },
};
