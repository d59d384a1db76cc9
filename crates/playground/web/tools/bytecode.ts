// Bytecode: the listing, with each source line and its instructions in one colour.

import { counted, element } from "../dom";
import type { Row } from "../protocol";
import { linkToLines, type Bench, type Tool } from "./tool";

/** The colours that page.css has for lines. They are used in turn. */
const BANDS = 6;

/** A row nearer than this to the bottom edge counts as out of view. */
const MARGIN_PIXELS = 40;

function show(rows: Row[], instructions: number, { result, editor }: Bench): void {
  const lines = [...new Set(rows.flatMap((row) => row.line ?? []))].sort((a, b) => a - b);
  const bands = new Map(lines.map((line, position) => [line, `band${position % BANDS}`]));
  const listing = element("div", "listing");
  rows.forEach(({ text, remark, line, entryOf }, address) => {
    if (entryOf !== null) listing.append(element("div", "procedure", `${entryOf}:`));
    const isFirstOfLine = line !== null && line !== rows[address - 1]?.line;
    const row = element("div", `instruction ${bands.get(line ?? 0) ?? ""}`,
      element("span", "dim", String(address).padStart(3, "0")),
      element("span", "", text),
      element("span", "dim", remark ?? ""),
      element("span", "dim", isFirstOfLine ? `line ${line}` : ""));
    row.dataset.line = String(line ?? 0);
    listing.append(row);
  });
  result.replaceChildren(listing);
  if (instructions > rows.length) result.append(element("p", "note", `These are the first ${counted(rows.length, "instruction")} of ${instructions.toLocaleString("en")}.`));

  const point = linkToLines(listing, editor);
  editor.markLines("bands", [...bands]);
  editor.onPoint = (line, isCursor) => {
    const [first] = point(line);
    const offset = first ? first.offsetTop - result.scrollTop : 0;
    const isInView = offset >= 0 && offset <= result.clientHeight - MARGIN_PIXELS;
    // The row comes to stand a third of the way down.
    if (isCursor && !isInView) result.scrollTop += offset - result.clientHeight / 3;
  };
}

export const bytecode: Tool = {
  verb: "Compile",
  isLive: true,
  perform: (bench) => bench.ask({ job: "list" }, (event) => event.event === "listing" && show(event.rows, event.instructions, bench)),
};
