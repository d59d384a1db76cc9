// The tabs, the button that starts the chosen one, and Stop.

import { byId, counted, download } from "./dom";
import { requestFor, withExtension, type Draft } from "./draft";
import type { Editor } from "./editor";
import { messageCard } from "./messages";
import type { End, Job, SheetFormat } from "./protocol";
import { Toolchain, type Listener } from "./toolchain";
import { bytecode } from "./tools/bytecode";
import { explore } from "./tools/explore";
import { prove } from "./tools/prove";
import { run } from "./tools/run";
import { steps, wantsTree } from "./tools/steps";
import type { ChosenRun, Tool } from "./tools/tool";
import { askForLecture, watch } from "./tools/watch";

const TOOLS: Record<string, Tool> = { run, bytecode, watch, steps, prove, explore };
const PAUSE_MS = 350;

export class Workbench {
  private readonly toolchain = new Toolchain();
  /** Saving does not disturb a run. */
  private saver?: Toolchain;
  private chosen = "run";
  private turn = 0;
  private timer?: number;

  constructor(private readonly draft: () => Draft, private readonly editor: Editor, private readonly chooseRun: (run: ChosenRun) => void) {
    for (const name of Object.keys(TOOLS)) {
      const tab = byId(`tab-${name}`);
      tab.addEventListener("click", () => this.open(name));
      tab.addEventListener("keydown", ({ key }) => {
        const tabs = [...document.querySelectorAll<HTMLElement>("[role=tab]:not([hidden])")];
        const move = { ArrowLeft: tabs.length - 1, ArrowRight: 1 }[key];
        if (move) tabs[(tabs.indexOf(tab) + move) % tabs.length].focus();
      });
    }
    byId("go").addEventListener("click", () => this.open(this.chosen));
    byId("stop").addEventListener("click", () => this.toolchain.stop());
    for (const id of ["optimize", "form", "outline"]) byId(id).addEventListener("change", () => void this.perform());
    byId("save-bytecode").addEventListener("click", () => void this.save({ job: "encode" }, "bc"));
    for (const [format, extension] of [["markdown", "md"], ["latex", "tex"]] as [SheetFormat, string][]) {
      byId(`save-${format}`).addEventListener("click", () => void this.save({ job: "sheet", isTree: wantsTree(), format }, extension));
    }
    document.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey || (event.target as Element).closest("#inputs input"))) {
        event.preventDefault();
        void this.perform();
      }
      if (event.key === "Escape") this.toolchain.stop();
    });
    this.choose("run");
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
    if (["watch", "explore"].includes(this.chosen)) this.choose("run");
    if (TOOLS[this.chosen].isLive) return void this.perform();
    this.toolchain.stop();
    this.clear();
    this.tell("");
  }

  private open(name: string): void {
    this.choose(name);
    void this.perform().then(() => byId("tabs").scrollIntoView({ block: name === "watch" ? "start" : "nearest" }));
  }

  private choose(name: string): void {
    this.chosen = name;
    document.body.dataset.tool = name;
    byId("go").textContent = `▶ ${TOOLS[name].verb}`;
    for (const other of Object.keys(TOOLS)) {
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
    const watchFrom = (chosen: ChosenRun) => {
      this.chooseRun(chosen);
      askForLecture();
      this.open("watch");
    };
    const end = await tool.perform({ editor, result, ask: (job, listener) => this.ask(this.toolchain, job, listener), tell: this.tell, watch: watchFrom });
    if (turn !== this.turn) return;
    if (tool.isLive) result.scrollTop = scrollTop;
    byId("stop").toggleAttribute("disabled", true);
    this.showErrors(end);
    const place = end.status === "fault" ? end.messages.at(-1)?.labels[0]?.[0] : undefined;
    if (place && !byId("results").classList.contains("outdated")) editor.markText("findings", [[place.from, place.to, "finding refuted"]]);
    const seconds = `${((performance.now() - began) / 1000).toFixed(2)} s`;
    if (end.status === "stopped") this.tell(`Stopped after ${seconds}.`);
    else if (end.messages.some((message) => message.isError)) this.tell("Ended with an error.");
    else this.tell(end.steps === null ? "Done." : `Done: ${counted(end.steps, "step")} in ${seconds}.`);
  }

  /** Warnings that already stand under the editor are left out. */
  showErrors({ messages }: End): void {
    const told = byId("problems").textContent ?? "";
    const errors = messages.filter(({ isError, title }) => isError || !told.includes(title.replaceAll("`", "")));
    byId("outcome").replaceChildren(...errors.map((error) => messageCard(error, (place) => {
      if (this.chosen === "watch") this.choose("run");
      this.editor.select(place);
    })));
  }

  private async save(job: Job, extension: string): Promise<void> {
    const name = withExtension(this.draft().name, extension);
    this.saver ??= new Toolchain();
    this.showErrors(await this.ask(this.saver, job, (event) => event.event === "file" && download(name, event.bytes)));
  }
}
