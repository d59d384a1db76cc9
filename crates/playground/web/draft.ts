// The user's work, and the two places where it is kept: the browser's storage, and a link.

import { STRATEGIES, type Job, type Request, type Strategy } from "./protocol";

export type Draft = {
  /** Its extension is the language. */
  name: string;
  text: string;
  /** Which program of a course file. */
  program: string;
  inputs: Map<string, string>;
  /** The order in which threads move. */
  schedule?: string;
  atomicStatements?: boolean;
  /** The order in which a λ-term is reduced. */
  strategy?: Strategy;
};

const CURRENT = "comm.draft";
const EARLIER = "comm.earlier";
const MOST_EARLIER = 10;

export function extensionOf(name: string): string {
  return /\.([^.]*)$/.exec(name)?.[1].toLowerCase() ?? "";
}

export function withExtension(name: string, extension: string): string {
  return `${name.replace(/\.[^.]*$/, "")}.${extension}`;
}

export function strategyNamed(name: string | null): Strategy | undefined {
  return STRATEGIES.find((strategy) => strategy === name);
}

export function requestFor(draft: Draft, job: Job, optimizes: boolean): Request {
  const { name, program, schedule, atomicStatements, strategy } = draft;
  return { ...job, name, program, inputs: Object.fromEntries(draft.inputs), optimizes, schedule, atomicStatements, strategy };
}

/** As in a link's fragment: `name=gcd.comm&text=…&set=a%3D4`. */
export function encode({ name, text, program, inputs, schedule, atomicStatements, strategy }: Draft): string {
  const fields = new URLSearchParams({ name, text });
  if (program) fields.append("program", program);
  if (schedule) fields.append("schedule", schedule);
  if (atomicStatements) fields.append("atomic-statements", "");
  if (strategy) fields.append("strategy", strategy);
  for (const [input, value] of inputs) fields.append("set", `${input}=${value}`);
  // Mail programs end a link before a final `.` or `*`.
  return fields.toString().replace(/[.*-]$/, (last) => `%${last.charCodeAt(0).toString(16)}`);
}

export function decode(encoded: string): Draft | undefined {
  const fields = new URLSearchParams(encoded);
  const text = fields.get("text");
  if (text === null) return undefined;
  const settings = fields.getAll("set").map((setting) => setting.split("="));
  const inputs = new Map(settings.map(([input, ...value]) => [input, value.join("=")]));
  const threads = { schedule: fields.get("schedule") ?? "", atomicStatements: fields.has("atomic-statements") };
  const strategy = strategyNamed(fields.get("strategy"));
  return { name: fields.get("name") ?? "program.comm", text, program: fields.get("program") ?? "", inputs, strategy, ...threads };
}

/** A browser may refuse storage, or have no more room. */
function attempt<Result>(use: () => Result): Result | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** The latest draft of any tab, as this tab last saw it. */
let shared = attempt(() => sessionStorage.getItem(CURRENT) ?? localStorage.getItem(CURRENT));

/** What another tab has kept since this one did, which the next `keep` will replace. */
export function keptElsewhere(): Draft | undefined {
  const latest = attempt(() => localStorage.getItem(CURRENT));
  return latest && latest !== shared ? decode(latest) : undefined;
}

/** Each tab keeps its own draft, and a new tab begins with the latest. Returns whether it was kept. */
export function keep(draft: Draft): boolean {
  const encoded = encode(draft);
  attempt(() => localStorage.setItem(CURRENT, encoded));
  shared = attempt(() => localStorage.getItem(CURRENT));
  attempt(() => sessionStorage.setItem(CURRENT, encoded));
  return attempt(() => sessionStorage.getItem(CURRENT)) === encoded;
}

export function kept(): Draft | undefined {
  return decode(attempt(() => sessionStorage.getItem(CURRENT) ?? localStorage.getItem(CURRENT)) ?? "");
}

/** Drafts that gave way to an example, a file or a link, newest first. */
export const earlier: Draft[] = storedEarlier();

function storedEarlier(): Draft[] {
  const lines = attempt(() => localStorage.getItem(EARLIER))?.split("\n") ?? [];
  return lines.flatMap((line) => decode(line) ?? []);
}

export function setAside(draft: Draft): void {
  // One that is there already keeps its place, so that the menu holds still under the arrow keys.
  const position = earlier.findIndex((other) => other.text === draft.text);
  if (position >= 0) earlier[position] = draft;
  else earlier.unshift(draft);
  // Another tab may have set some aside too.
  for (const stored of storedEarlier()) {
    if (earlier.every((other) => other.text !== stored.text)) earlier.push(stored);
  }
  earlier.splice(MOST_EARLIER);
  attempt(() => localStorage.setItem(EARLIER, earlier.map(encode).join("\n")));
}

export function preference(name: string): string | undefined {
  return attempt(() => localStorage.getItem(`comm.${name}`)) ?? undefined;
}

export function prefer(name: string, value: string): void {
  attempt(() => localStorage.setItem(`comm.${name}`, value));
}
