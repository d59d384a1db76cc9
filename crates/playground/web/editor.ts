// CodeMirror, with colours and marks that are computed elsewhere.

import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { lintKeymap, setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { EditorState, StateEffect, StateField, type Range } from "@codemirror/state";
import { Decoration, drawSelection, EditorView, highlightActiveLineGutter, highlightSpecialChars, keymap, lineNumbers, type DecorationSet } from "@codemirror/view";
import type { Message, Place } from "./protocol";

/** Decorations that are replaced as a whole, and meanwhile move with the text. */
class Layer {
  readonly replacement = StateEffect.define<Range<Decoration>[]>();
  readonly field: StateField<DecorationSet>;

  constructor(survivesEdits: boolean) {
    this.field = StateField.define({
      create: () => Decoration.none,
      update: (decorations, { effects, changes }) => {
        for (const effect of effects) if (effect.is(this.replacement)) return Decoration.set(effect.value, true);
        return survivesEdits || changes.empty ? decorations.map(changes) : Decoration.none;
      },
      provide: (field) => EditorView.decorations.from(field),
    });
  }
}

const layers = { roles: new Layer(true), findings: new Layer(false), bands: new Layer(true), pointed: new Layer(false) };

export class Editor {
  private readonly view: EditorView;
  onEdit = (): void => {};
  /** The line under the pointer or the cursor, or 0. */
  onPoint: (line: number, isCursor: boolean) => void = () => {};

  constructor(parent: HTMLElement) {
    this.view = new EditorView({ parent });
    parent.addEventListener("mousemove", (event) => this.onPoint(this.lineAt(this.view.posAtCoords(event, false)), false));
    parent.addEventListener("mouseleave", () => this.onPoint(0, false));
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Begins anew, with no history. */
  set text(doc: string) {
    const listener = EditorView.updateListener.of(({ docChanged, selectionSet, state }) => {
      if (docChanged) this.onEdit();
      if (selectionSet) this.onPoint(this.lineAt(state.selection.main.head), true);
    });
    const keys = [...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap, ...lintKeymap, indentWithTab];
    const label = EditorView.contentAttributes.of({ "aria-label": "The program. Escape and then Tab leaves the editor." });
    // A dropped file is the page's to open.
    const noFiles = EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) });
    const looks = [lineNumbers(), highlightActiveLineGutter(), highlightSpecialChars(), drawSelection(), EditorView.lineWrapping];
    const extensions = [looks, history(), keymap.of(keys), label, noFiles, listener, Object.values(layers).map((layer) => layer.field)];
    this.view.setState(EditorState.create({ doc, extensions }));
  }

  private lineAt(offset: number): number {
    return this.view.state.doc.lineAt(offset).number;
  }

  private within(offset: number): number {
    return Math.min(offset, this.view.state.doc.length);
  }

  /** Gives each stretch of text, from its start to its end, a class. */
  markText(layer: "roles" | "findings", pieces: [number, number, string][]): void {
    const present = pieces.filter(([from, to]) => from < this.within(to));
    const marks = present.map(([from, to, name]) => Decoration.mark({ class: name }).range(from, this.within(to)));
    this.view.dispatch({ effects: layers[layer].replacement.of(marks) });
  }

  markLines(layer: "bands" | "pointed", classes: [number, string][]): void {
    const { doc } = this.view.state;
    const present = classes.filter(([line]) => line >= 1 && line <= doc.lines);
    const marks = present.map(([line, name]) => Decoration.line({ class: name }).range(doc.line(line).from));
    this.view.dispatch({ effects: layers[layer].replacement.of(marks) });
  }

  underline(messages: Message[]): void {
    const diagnostics: Diagnostic[] = [];
    for (const { isError, title, hint, labels } of messages) {
      if (labels.length === 0) continue;
      const [place] = labels[0];
      diagnostics.push({
        from: this.within(place.from),
        to: this.within(place.to),
        severity: isError ? "error" : "warning",
        message: hint ? `${title}\nHelp: ${hint}` : title,
      });
    }
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  select({ from, to }: Place): void {
    this.view.dispatch({ selection: { anchor: this.within(from), head: this.within(to) }, scrollIntoView: true });
    this.view.focus();
  }

  goToLine(line: number): void {
    const { doc } = this.view.state;
    const { from } = doc.line(Math.min(line, doc.lines));
    this.select({ from, to: from, line });
  }
}
