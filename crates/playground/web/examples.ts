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

/** The entry that `shown` came from is the chosen one, so that the arrow keys go on from it. */
export function fillMenu(shown: Draft, onChosen: (draft: Draft) => void): void {
  const menu = byId<HTMLSelectElement>("examples");
  const drafts: Draft[] = [];
  const group = (label: string, members: Draft[], title: (draft: Draft) => string) => {
    const options = members.map((draft) => new Option(title(draft), String(drafts.push(draft) - 1)));
    return options.length ? [Object.assign(element("optgroup", "", ...options), { label })] : [];
  };
  const languages = [...byId<HTMLSelectElement>("language").options];
  const folders = [...new Set([...languages.map(({ value }) => value), ...parts.examples.map(({ folder }) => folder)])];
  const titled = folders.map((value) => ({ value, text: languages.find((language) => language.value === value)?.text ?? value }));
  const examples = titled.flatMap(({ value, text }) => group(text, parts.examples.filter(({ folder }) => folder === value).map(draftOf), ({ name }) => name));
  const own = group("Your earlier work", earlier, ({ name, text }) => `${name.slice(0, 30)}: ${text.trim().slice(0, 30)}…`);
  menu.replaceChildren(new Option("Examples", ""), ...own, ...examples);
  const position = drafts.findIndex(({ name, text }) => name === shown.name && text === shown.text);
  menu.value = position < 0 ? "" : String(position);
  menu.onchange = () => menu.value && onChosen(structuredClone(drafts[Number(menu.value)]));
}
