// What the page asks of the toolchain, and what it is told. src/protocol.rs has the same shapes.

export type SheetFormat = "text" | "markdown" | "latex";

export const STRATEGIES = ["normal", "name", "value"] as const;
export type Strategy = (typeof STRATEGIES)[number];

export type Job =
  | { job: "open" | "highlight" | "inspect" | "run" | "watch" | "explore" | "list" | "encode" | "table" }
  | { job: "sheet"; isTree: boolean; format: SheetFormat }
  | { job: "prove"; isOutline: boolean };

export type Request = Job & {
  name: string;
  program: string;
  inputs: Record<string, string>;
  optimizes: boolean;
  schedule?: string;
  atomicStatements?: boolean;
  strategy?: Strategy;
};

/** How a job ended. `stopped` is the page's own: the user pressed Stop. */
export type Status = "ok" | "rejected" | "usage" | "fault" | "limit" | "different" | "unknown" | "interrupted" | "stopped";

export type Finding = "proved" | "refuted" | "unknown" | "assumed";

export type Place = { from: number; to: number; line: number };
export type Message = { isError: boolean; title: string; labels: [Place, string][]; hint: string | null; details: string };
export type Input = { name: string; length: number | null; initial: string | null; isExpected: boolean };
export type Row = { text: string; remark: string | null; line: number | null; entryOf: string | null };
export type Move = { step: number; thread: number; line: number | null; text: string; effect: string };
export type Ending = { description: string; isFault: boolean; schedule: string; moves: Move[] };
export type End = { event: "end"; status: Status; messages: Message[]; steps: number | null };

export type ToolEvent =
  | { event: "opened"; name: string; text: string }
  | { event: "roles"; pieces: [number, number, string][] }
  | { event: "inspected"; inputs: Input[]; programs: string[]; hasThreads: boolean }
  | { event: "output"; text: string }
  | { event: "file"; bytes: Uint8Array<ArrayBuffer> }
  | { event: "listing"; rows: Row[]; instructions: number }
  | { event: "table"; rows: string[][] }
  | { event: "verdict"; word: Finding; explanation: string; counterexample: Record<string, string> | null }
  | { event: "mark"; place: Place; text: string; finding: Finding }
  | { event: "progress"; states: number }
  | { event: "explored"; headline: string; remarks: string; endings: Ending[] }
  | End;

export type ToWorker = { module: Uint8Array<ArrayBuffer> } | { request: Request; file: Uint8Array };

/** The end of a job that the toolchain could not bring about itself. */
export function failure(title: string, hint: string | null): End {
  return { event: "end", status: "limit", messages: [{ isError: true, title, labels: [], hint, details: "" }], steps: null };
}
