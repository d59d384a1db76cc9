// What each tab is, and what it is given to work with.

import type { Editor } from "../editor";
import type { End, Job } from "../protocol";
import type { Listener } from "../toolchain";

export type ChosenRun = { inputs: Map<string, string> } | { schedule: string };

export type Bench = {
  editor: Editor;
  /** Where the result goes. It is empty at the start. */
  result: HTMLElement;
  /** Does a job on the current draft. */
  ask(job: Job, listener: Listener): Promise<End>;
  /** Says how far the job has come. */
  tell(status: string): void;
  /** Opens Watch on a run with these inputs, or this schedule. */
  watch(run: ChosenRun): void;
};

export type Tool = {
  /** The label of the button that does it again. */
  verb: string;
  /** It follows the text as that is typed. */
  isLive?: boolean;
  perform(bench: Bench): Promise<End>;
};

/** Where the pointer is on a part of `result` that has a `data-line`, that line is marked in the editor. */
export function linkToLines(result: HTMLElement, editor: Editor): (line: number) => HTMLElement[] {
  const point = (line: number) => {
    for (const row of result.querySelectorAll(".pointed")) row.classList.remove("pointed");
    const rows = [...result.querySelectorAll<HTMLElement>(`[data-line="${line}"]`)];
    for (const row of rows) row.classList.add("pointed");
    return rows;
  };
  const lineOf = (event: Event) => Number((event.target as Element).closest<HTMLElement>("[data-line]")?.dataset.line ?? 0);
  result.addEventListener("mouseover", (event) => {
    point(lineOf(event));
    editor.markLines("pointed", [[lineOf(event), "pointed"]]);
  });
  result.addEventListener("mouseleave", () => {
    point(0);
    editor.markLines("pointed", []);
  });
  result.addEventListener("click", (event) => {
    // A click that ends a selection of text is not meant as a jump.
    if (lineOf(event) && getSelection()?.isCollapsed) editor.goToLine(lineOf(event));
  });
  return point;
}
