// Watch: the page of `commvm --html`, in a frame.

import { element } from "../dom";
import type { Tool } from "./tool";

let wantsLecture = false;

/** Has the next run open in the lecture view. */
export function askForLecture(): void {
  wantsLecture = true;
}

export function tellViewer(isLecture = false): void {
  const isDark = document.documentElement.dataset.theme === "dark";
  document.querySelector("iframe")?.contentWindow?.postMessage({ isDark, isLecture }, "*");
}

export const watch: Tool = {
  verb: "Watch",
  perform({ result, ask }) {
    const isLecture = wantsLecture;
    wantsLecture = false;
    return ask({ job: "watch" }, (event) => {
      if (event.event !== "file") return;
      const frame = element("iframe", "");
      frame.title = "The run, step by step";
      frame.sandbox.add("allow-scripts");
      frame.srcdoc = new TextDecoder().decode(event.bytes);
      frame.addEventListener("load", () => {
        tellViewer(isLecture);
        frame.classList.add("loaded");
        // Someone who is moving through the tabs by keyboard keeps the focus there.
        if (!document.activeElement?.matches("[role=tab]:focus-visible")) frame.focus();
      });
      result.append(frame);
    });
  },
};
