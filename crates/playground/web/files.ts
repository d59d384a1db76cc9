// Opening a file, from the button or by dropping it on the page.

import { byId } from "./dom";
import { failure, type End } from "./protocol";
import { Toolchain } from "./toolchain";

/** The toolchain's limit on a source. A larger file is refused before it is read. */
const MOST_BYTES = 16 << 20;

export function acceptFiles(onOpened: (name: string, text: string) => void, onEnd: (end: End) => void): void {
  let toolchain: Toolchain | undefined;
  const open = async (file: File | undefined) => {
    if (!file) return;
    if (file.size > MOST_BYTES) return onEnd(failure(`${file.name} is larger than the limit of 16 MiB`, null));
    const contents = await file.arrayBuffer().catch(() => undefined);
    if (!contents) return onEnd(failure(`${file.name} cannot be read`, "is it a folder?"));
    toolchain ??= new Toolchain();
    const request = { job: "open", name: file.name, program: "", inputs: {}, optimizes: false } as const;
    const end = await toolchain.ask(request, new Uint8Array(contents), (event) => {
      if (event.event === "opened") onOpened(event.name, event.text);
    });
    // The messages are about a file that is not in the editor, so they name it and point nowhere.
    const messages = end.messages.map((message) => ({ ...message, title: `${file.name}: ${message.title}`, labels: [] }));
    onEnd({ ...end, messages });
  };

  const chooser = byId<HTMLInputElement>("chooser");
  byId("open").addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", async () => {
    await open(chooser.files?.[0]);
    // Otherwise choosing the same file again would be no change.
    chooser.value = "";
  });
  document.addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    void open(event.dataTransfer.files[0]);
  });
}
