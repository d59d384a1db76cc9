// Joins the editor, the menus and the workbench around one draft.

import { byId, download } from "./dom";
import { decode, encode, extensionOf, keep, kept, keptElsewhere, prefer, preference, setAside, strategyNamed, withExtension, type Draft } from "./draft";
import { Editor } from "./editor";
import { fillMenu, firstExample, isExample } from "./examples";
import { acceptFiles } from "./files";
import { InputFields } from "./inputs";
import { Inspector } from "./inspector";
import { parts } from "./parts";
import { tellViewer } from "./tools/watch";
import { Workbench } from "./workbench";

const COURSE_FILES = ["maude", "pl"];

const nameField = byId<HTMLInputElement>("name");
const languageMenu = byId<HTMLSelectElement>("language");
const programField = byId<HTMLInputElement>("program");
const scheduleField = byId<HTMLInputElement>("schedule");
const strategyMenu = byId<HTMLSelectElement>("strategy");
const atomicBox = byId<HTMLInputElement>("atomic");

let draft: Draft = kept() ?? firstExample("comm")!;
let isKept = true;
const current = (): Draft => draft;

const editor = new Editor(byId("editor"));
const fields = new InputFields(current, onEdit);
const inspector = new Inspector(current, editor, fields);
const workbench = new Workbench(current, editor, inspector, (chosen) => {
  Object.assign(draft, chosen);
  scheduleField.value = draft.schedule ?? "";
  fields.reset();
  onChange(false);
});

function onChange(isTyping: boolean): void {
  const displaced = keptElsewhere();
  if (displaced && setAsideIfWork(displaced, draft)) fillMenu(draft, open);
  isKept = keep(draft);
  byId("unkept").hidden = isKept;
  inspector.refresh(isTyping);
}

/** Work that gives way to `next` goes to the menu of examples. Returns whether it did. */
function setAsideIfWork(old: Draft, next: Draft): boolean {
  const isWork = old.text.trim() !== "" && old.text !== next.text && !isExample(old.text);
  if (isWork) setAside(old);
  return isWork;
}

function onEdit(): void {
  byId<HTMLSelectElement>("examples").value = "";
  onChange(true);
  workbench.outdate();
}

/** A name whose extension is no language's gains that of the menu. */
function rename(name: string): void {
  const isKnown = [...languageMenu.options].some(({ value }) => value === extensionOf(name));
  draft.name = isKnown ? name : `${name.replace(/\.txt$/i, "") || "program"}.${languageMenu.value}`;
  nameField.value = draft.name;
  languageMenu.value = extensionOf(draft.name);
  byId("choice").hidden = !COURSE_FILES.includes(languageMenu.value);
  byId("order").hidden = languageMenu.value !== "lambda";
  document.title = `${draft.name} · comm playground`;
}

function open(next: Draft): void {
  setAsideIfWork(draft, next);
  draft = next;
  editor.text = draft.text;
  draft.text = editor.text;
  programField.value = draft.program;
  scheduleField.value = draft.schedule ?? "";
  atomicBox.checked = draft.atomicStatements ?? false;
  strategyMenu.value = draft.strategy ?? "";
  rename(draft.name);
  fillMenu(draft, open);
  fields.reset();
  workbench.reset();
  onChange(false);
}

/** The fragment is then dropped, so that a reload keeps what is typed after this. */
function followLink(): boolean {
  const linked = decode(location.hash.slice(1));
  if (!linked) return false;
  open(linked);
  history.replaceState(null, "", location.href.split("#")[0]);
  return true;
}

async function share(): Promise<void> {
  const field = byId<HTMLInputElement>("link");
  field.value = `${location.href.split("#")[0]}#${encode(draft)}`;
  byId<HTMLDialogElement>("sharing").showModal();
  field.select();
  const isCopied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
  byId("copied").textContent = isCopied ? "It has been copied." : "Copy it from here.";
}

function setTheme(theme: string): void {
  document.documentElement.dataset.theme = theme;
  byId("theme").textContent = theme === "dark" ? "Light" : "Dark";
  tellViewer();
}

editor.onEdit = () => {
  draft.text = editor.text;
  onEdit();
};
nameField.addEventListener("change", () => {
  rename(nameField.value.trim());
  onEdit();
});
programField.addEventListener("input", () => {
  draft.program = programField.value;
  onEdit();
});
byId("threads").addEventListener("input", ({ target }) => {
  // A schedule counts one kind of step.
  if (target === atomicBox) scheduleField.value = "";
  draft.schedule = scheduleField.value;
  draft.atomicStatements = atomicBox.checked;
  onEdit();
});
strategyMenu.addEventListener("change", () => {
  draft.strategy = strategyNamed(strategyMenu.value);
  onEdit();
});
languageMenu.addEventListener("change", () => {
  const example = isExample(draft.text) && firstExample(languageMenu.value);
  if (example) return open(example);
  rename(withExtension(draft.name, languageMenu.value));
  onEdit();
});
byId("new").addEventListener("click", () => {
  open({ name: `program.${languageMenu.value}`, text: "", program: "", inputs: new Map() });
  editor.goToLine(1);
});
byId("save").addEventListener("click", () => download(draft.name, draft.text));
byId("share").addEventListener("click", () => void share());
byId("about").addEventListener("click", () => byId<HTMLDialogElement>("credits").showModal());
byId("notices").textContent = parts.notices;
byId("theme").addEventListener("click", () => {
  const theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  prefer("theme", theme);
  setTheme(theme);
});
acceptFiles((name, text) => open({ name, text, program: "", inputs: new Map() }), (end) => workbench.showErrors(end));
addEventListener("hashchange", followLink);
addEventListener("beforeunload", (event) => {
  // This has the browser ask before work that it could not keep is lost.
  if (!isKept && !isExample(draft.text)) event.preventDefault();
});

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const followSystem = (): void => setTheme(preference("theme") ?? (prefersDark.matches ? "dark" : "light"));
prefersDark.addEventListener("change", followSystem);
followSystem();
if (!followLink()) open(draft);
