// Explore: every way in which the threads can end, each with a run to watch.

import { button, counted, element } from "../dom";
import { prose } from "../messages";
import type { Ending } from "../protocol";
import { linkToLines, type Bench, type Tool } from "./tool";

function card({ description, isFault, schedule, moves }: Ending, { editor, watch }: Bench): HTMLElement {
  const item = element("li", isFault ? "ending fault" : "ending", element("pre", "", ...prose(description)), button("Watch", "", () => watch({ schedule })));
  if (moves.length === 0) return item;
  const body = element("tbody", "", ...moves.map(({ step, thread, line, text, effect }) => {
    const row = element("tr", "", ...[step, thread, line ?? "", text, effect].map((cell) => element("td", "", String(cell))));
    row.dataset.line = String(line ?? 0);
    return row;
  }));
  linkToLines(body, editor);
  const heading = element("tr", "", ...["step", "thread", "line", "", ""].map((text) => element("th", "", text)));
  item.append(element("details", "", element("summary", "", "Who did what"), element("table", "", element("thead", "", heading), body)));
  return item;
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
