// Keeps the colours, the underlines and the inputs up with the text.

import { byId } from "./dom";
import { requestFor, type Draft } from "./draft";
import type { Editor } from "./editor";
import type { InputFields } from "./inputs";
import { messageCard } from "./messages";
import type { End, Message } from "./protocol";
import { Toolchain, type Listener } from "./toolchain";

/** Errors wait for a pause in the typing, so that half a word is not called wrong. */
const PAUSE_MS = 300;

/** A job on a text that has since changed is given this long to end by itself. */
const PATIENCE_MS = 2000;

export class Inspector {
  private readonly toolchain = new Toolchain();
  /** Counts the edits. An answer about an earlier version is dropped. */
  private version = 0;
  private latest: Promise<unknown> = Promise.resolve();
  private beganAt = Infinity;
  private timer?: number;
  /** What stands under the editor. */
  private problems: Message[] = [];

  constructor(private readonly draft: () => Draft, private readonly editor: Editor, private readonly fields: InputFields) {}

  refresh(isTyping: boolean): void {
    this.version++;
    if (performance.now() - this.beganAt > PATIENCE_MS) this.toolchain.stop();
    void this.ask("highlight", (event) => event.event === "roles" && this.editor.markText("roles", event.pieces));
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => void this.inspect(), isTyping ? PAUSE_MS : 0);
  }

  isShowing(message: Message): boolean {
    return this.problems.some((problem) => problem.title === message.title);
  }

  private async inspect(): Promise<void> {
    const end = await this.ask("inspect", (event) => {
      if (event.event !== "inspected") return;
      this.fields.show(event.inputs);
      byId("threads").hidden = !event.hasThreads;
      byId("tab-explore").hidden = !event.hasThreads && document.body.dataset.tool !== "explore";
      byId("programs").replaceChildren(...event.programs.map((program) => new Option(program)));
    });
    if (!end) return;
    this.problems = end.messages;
    this.editor.underline(end.messages);
    byId("problems").replaceChildren(...end.messages.map((message) => messageCard(message, (place) => this.editor.select(place))));
    document.body.dataset.ready = "";
  }

  /** Waits for its turn. Once the text has changed, it is dropped. */
  private ask(job: "highlight" | "inspect", listener: Listener): Promise<End | undefined> {
    const { version } = this;
    const answer = this.latest.then(async () => {
      if (version !== this.version) return undefined;
      const draft = this.draft();
      this.beganAt = performance.now();
      const file = new TextEncoder().encode(draft.text);
      const end = await this.toolchain.ask(requestFor(draft, { job }, false), file, (event) => {
        if (version === this.version) listener(event);
      });
      this.beganAt = Infinity;
      return version === this.version ? end : undefined;
    });
    this.latest = answer;
    return answer;
  }
}
