// Opening a file, from the button or by dropping it on the page.

import { byId } from "./dom";
import { failure, type End } from "./protocol";
import { Toolchain } from "./toolchain";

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
    const end = await toolchain.ask(request, new Uint8Array(contents), (event) => event.event === "opened" && onOpened(event.name, event.text));
    onEnd({ ...end, messages: end.messages.map((message) => ({ ...message, title: `${file.name}: ${message.title}`, labels: [] })) });
  };

  const chooser = byId<HTMLInputElement>("chooser");
  byId("open").addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", () => void open(chooser.files?.[0]).then(() => (chooser.value = "")));
  document.addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    void open(event.dataTransfer.files[0]);
  });
}
