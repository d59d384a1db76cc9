// The tabs, the button that starts the chosen one, and Stop.

import { byId, counted, download } from "./dom";
import { requestFor, withExtension, type Draft } from "./draft";
import type { Editor } from "./editor";
import type { Inspector } from "./inspector";
import { messageCard } from "./messages";
import type { End, Job, Place } from "./protocol";
import { Toolchain, type Listener } from "./toolchain";
import { bytecode } from "./tools/bytecode";
import { explore } from "./tools/explore";
import { prove } from "./tools/prove";
import { run } from "./tools/run";
import { steps, wantsTree } from "./tools/steps";
import type { ChosenRun, Tool } from "./tools/tool";
import { askForLecture, watch } from "./tools/watch";

const TOOLS = { run, bytecode, watch, steps, prove, explore } satisfies Record<string, Tool>;
type ToolName = keyof typeof TOOLS;
const TOOL_NAMES = Object.keys(TOOLS) as ToolName[];

/** A live tool waits for this pause in the typing. */
const PAUSE_MS = 350;

export class Workbench {
  private readonly toolchain = new Toolchain();
  /** Saving does not disturb a run. */
  private saver?: Toolchain;
  private chosen: ToolName = "run";
  /** Counts the times that the result was cleared, so that a job can tell that it was overtaken. */
  private turn = 0;
  private timer?: number;

  constructor(
    private readonly draft: () => Draft,
    private readonly editor: Editor,
    private readonly inspector: Inspector,
    private readonly chooseRun: (run: ChosenRun) => void,
  ) {
    for (const name of TOOL_NAMES) {
      const tab = byId(`tab-${name}`);
      tab.addEventListener("click", () => this.open(name));
      tab.addEventListener("keydown", ({ key }) => moveAmongTabs(tab, key));
    }
    byId("go").addEventListener("click", () => this.open(this.chosen));
    byId("stop").addEventListener("click", () => this.toolchain.stop());
    for (const id of ["optimize", "form", "outline"]) byId(id).addEventListener("change", () => void this.perform());
    byId("save-bytecode").addEventListener("click", () => void this.save({ job: "encode" }, "bc"));
    byId("save-markdown").addEventListener("click", () => void this.save({ job: "sheet", isTree: wantsTree(), format: "markdown" }, "md"));
    byId("save-latex").addEventListener("click", () => void this.save({ job: "sheet", isTree: wantsTree(), format: "latex" }, "tex"));
    document.addEventListener("keydown", (event) => this.onKey(event));
    this.choose("run");
  }

  private onKey(event: KeyboardEvent): void {
    if (event.key === "Escape") this.toolchain.stop();
    if (event.key !== "Enter") return;
    const isInField = (event.target as Element).closest("#inputs input");
    if (event.ctrlKey || event.metaKey || isInField) {
      event.preventDefault();
      void this.perform();
    }
  }

  /** The draft has been edited. */
  outdate(): void {
    clearTimeout(this.timer);
    if (TOOLS[this.chosen].isLive) this.timer = window.setTimeout(() => void this.perform(), PAUSE_MS);
    else byId("results").classList.add("outdated");
    // They would watch a run of the program as it was.
    for (const button of byId("result").querySelectorAll("button")) button.disabled = true;
  }

  /** Another draft has been opened. */
  reset(): void {
    if (this.chosen === "watch" || this.chosen === "explore") this.choose("run");
    if (TOOLS[this.chosen].isLive) {
      void this.perform();
      return;
    }
    this.toolchain.stop();
    this.clear();
    this.tell("");
  }

  private open(name: ToolName): void {
    this.choose(name);
    void this.perform().then(() => byId("tabs").scrollIntoView({ block: name === "watch" ? "start" : "nearest" }));
  }

  private choose(name: ToolName): void {
    this.chosen = name;
    document.body.dataset.tool = name;
    byId("go").textContent = `▶ ${TOOLS[name].verb}`;
    for (const other of TOOL_NAMES) {
      byId(`tab-${other}`).setAttribute("aria-selected", String(other === name));
      byId(`tab-${other}`).tabIndex = other === name ? 0 : -1;
    }
  }

  private clear(): void {
    this.turn++;
    byId("result").replaceChildren();
    byId("outcome").replaceChildren();
    byId("results").classList.remove("outdated");
    byId("stop").toggleAttribute("disabled", true);
    this.editor.onPoint = () => {};
    this.editor.markText("findings", []);
    this.editor.markLines("bands", []);
    this.editor.markLines("pointed", []);
  }

  private tell(status: string): void {
    byId("status").textContent = status;
  }

  private ask(toolchain: Toolchain, job: Job, listener: Listener): Promise<End> {
    const draft = this.draft();
    return toolchain.ask(requestFor(draft, job, byId<HTMLInputElement>("optimize").checked), new TextEncoder().encode(draft.text), listener);
  }

  private async perform(): Promise<void> {
    clearTimeout(this.timer);
    const result = byId("result");
    const { scrollTop } = result;
    const tool = TOOLS[this.chosen];
    this.clear();
    const { turn, editor } = this;
    byId("stop").toggleAttribute("disabled", false);
    this.tell("Working…");
    const began = performance.now();
    const end = await tool.perform({
      editor,
      result,
      ask: (job, listener) => this.ask(this.toolchain, job, listener),
      tell: this.tell,
      watch: (chosen) => this.watchRun(chosen),
    });
    if (turn !== this.turn) return;
    if (tool.isLive) result.scrollTop = scrollTop;
    byId("stop").toggleAttribute("disabled", true);
    this.showErrors(end);
    if (end.status === "fault") this.markFault(end);
    this.tell(summary(end, performance.now() - began));
  }

  private watchRun(chosen: ChosenRun): void {
    this.chooseRun(chosen);
    askForLecture();
    this.open("watch");
  }

  /** The fault is the last message. Its place means nothing once the text has been edited. */
  private markFault({ messages }: End): void {
    const label = messages.at(-1)?.labels[0];
    if (!label || byId("results").classList.contains("outdated")) return;
    const [place] = label;
    this.editor.markText("findings", [[place.from, place.to, "finding refuted"]]);
  }

  /** Warnings that already stand under the editor are left out. */
  showErrors({ messages }: End): void {
    const untold = messages.filter((message) => message.isError || !this.inspector.isShowing(message));
    const cards = untold.map((message) => messageCard(message, (place) => this.goTo(place)));
    byId("outcome").replaceChildren(...cards);
  }

  private goTo(place: Place): void {
    // Watch hides the editor.
    if (this.chosen === "watch") this.choose("run");
    this.editor.select(place);
  }

  private async save(job: Job, extension: string): Promise<void> {
    const name = withExtension(this.draft().name, extension);
    this.saver ??= new Toolchain();
    this.showErrors(await this.ask(this.saver, job, (event) => event.event === "file" && download(name, event.bytes)));
  }
}

/** The arrow keys move the focus round the tabs that are shown. */
function moveAmongTabs(from: HTMLElement, key: string): void {
  const tabs = [...document.querySelectorAll<HTMLElement>("[role=tab]:not([hidden])")];
  const position = tabs.indexOf(from);
  if (key === "ArrowLeft") tabs[(position + tabs.length - 1) % tabs.length].focus();
  if (key === "ArrowRight") tabs[(position + 1) % tabs.length].focus();
}

/** The status line after a job. */
function summary(end: End, milliseconds: number): string {
  const seconds = `${(milliseconds / 1000).toFixed(2)} s`;
  if (end.status === "stopped") return `Stopped after ${seconds}.`;
  if (end.messages.some((message) => message.isError)) return "Ended with an error.";
  return end.steps === null ? "Done." : `Done: ${counted(end.steps, "step")} in ${seconds}.`;
}
