// Runs the WebAssembly module, off the page's thread. src/boundary.rs is the other side.

import { failure, type End, type Request, type ToWorker } from "./protocol";

type Call = (argument: number) => unknown;
type Exports = { memory: WebAssembly.Memory; comm_reserve(length: number): number; comm_answer: Call; comm_perform: Call };

/** Stack switching, where the browser has it. Each `promising` call gets a stack of its own. */
const { promising, Suspending } = WebAssembly as { promising?: (exported: Call) => Call; Suspending?: new (imported: Call) => Call };

/** A module's memory never shrinks, so an instance that has grown past this is replaced. */
const MOST_KEPT_BYTES = 64 << 20;

let compiled: Promise<WebAssembly.Module>;
let instance: Exports | undefined;

function memoryAt(address: number, length: number): Uint8Array {
  return new Uint8Array(instance!.memory.buffer, address >>> 0, length);
}

function send(json: number, jsonLength: number, bytes: number, bytesLength: number): void {
  const event = JSON.parse(new TextDecoder().decode(memoryAt(json, jsonLength)));
  postMessage(event.event === "file" ? { ...event, bytes: memoryAt(bytes, bytesLength).slice() } : event);
}

function onNewStack(exported: Call, argument: number): unknown {
  return (promising?.(exported) ?? exported)(argument);
}

function instantiate(module: WebAssembly.Module): Exports {
  const perform: Call = (task) => onNewStack(instance!.comm_perform, task);
  const page = { send, switch_stack: Suspending ? new Suspending(perform) : perform };
  return new WebAssembly.Instance(module, { page }).exports as Exports;
}

async function answer(request: Request, file: Uint8Array): Promise<void> {
  const module = await compiled;
  instance ??= instantiate(module);
  const json = new TextEncoder().encode(JSON.stringify(request));
  const length = json.length + file.length;
  const inbox = memoryAt(instance.comm_reserve(length), length);
  inbox.set(json);
  inbox.set(file, json.length);
  await onNewStack(instance.comm_answer, json.length);
  if (instance.memory.buffer.byteLength > MOST_KEPT_BYTES) instance = undefined;
}

function explain(error: unknown): End {
  const hint = "commc and commvm on the command line have more room";
  // No standard error stands for a stack overflow, so only the browser's message tells it from a lack of memory.
  if (/call stack|recursion/i.test(String(error))) return failure("the program is nested too deeply for this browser", hint);
  return failure(`the browser could not finish this, probably for lack of memory (${error})`, hint);
}

onmessage = ({ data }: MessageEvent<ToWorker>) => {
  if ("module" in data) {
    compiled = WebAssembly.compile(data.module);
    return;
  }
  answer(data.request, data.file).catch((error: unknown) => {
    instance = undefined;
    postMessage(explain(error));
  });
};
