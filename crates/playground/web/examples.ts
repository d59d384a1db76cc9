// The menu of examples and of earlier work.

import { byId, element } from "./dom";
import { earlier, extensionOf, type Draft } from "./draft";
import { parts, type Example } from "./parts";

/** An example's inputs are in its `args:` comment. That, `expect:` and `explore:` are for the tests. */
function draftOf({ name, text }: Example): Draft {
  const inputs = new Map([...text.matchAll(/--set (\S+?)=(\S+)/g)].map(([, input, value]) => [input, value]));
  return { name, text: text.replace(/^\S+ (?:expect|args|explore): .*\n/gm, ""), program: "", inputs };
}

export function isExample(text: string): boolean {
  return parts.examples.some((example) => draftOf(example).text === text);
}

export function firstExample(extension: string): Draft | undefined {
  const example = parts.examples.find(({ name }) => extensionOf(name) === extension);
  return example && draftOf(example);
}

type Group = { label: string; members: Draft[]; title(draft: Draft): string };

/** Earlier work is told apart by this many characters of its name, and of its text. */
const TITLE_CHARACTERS = 30;

function titleOfEarlier({ name, text }: Draft): string {
  return `${name.slice(0, TITLE_CHARACTERS)}: ${text.trim().slice(0, TITLE_CHARACTERS)}…`;
}

/** Earlier work comes first, then the languages in their menu's order, and then any other folder of examples. */
function groups(): Group[] {
  const labels = new Map<string, string>();
  for (const { value, text } of byId<HTMLSelectElement>("language").options) labels.set(value, text);
  for (const { folder } of parts.examples) {
    if (!labels.has(folder)) labels.set(folder, folder);
  }
  const all: Group[] = [{ label: "Your earlier work", members: earlier, title: titleOfEarlier }];
  for (const [folder, label] of labels) {
    const members = parts.examples.filter((example) => example.folder === folder).map(draftOf);
    all.push({ label, members, title: (draft) => draft.name });
  }
  return all;
}

/** The entry that `shown` came from is the chosen one, so that the arrow keys go on from it. */
export function fillMenu(shown: Draft, onChosen: (draft: Draft) => void): void {
  const menu = byId<HTMLSelectElement>("examples");
  // An option's value is its draft's index here.
  const drafts: Draft[] = [];
  menu.replaceChildren(new Option("Examples", ""));
  for (const { label, members, title } of groups()) {
    if (members.length === 0) continue;
    const group = element("optgroup", "");
    group.label = label;
    for (const draft of members) {
      group.append(new Option(title(draft), String(drafts.length)));
      drafts.push(draft);
    }
    menu.append(group);
  }
  const position = drafts.findIndex(({ name, text }) => name === shown.name && text === shown.text);
  menu.value = position < 0 ? "" : String(position);
  menu.onchange = () => {
    if (menu.value) onChosen(structuredClone(drafts[Number(menu.value)]));
  };
}
