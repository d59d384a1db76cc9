// A field for each of the program's inputs.

import { byId, element } from "./dom";
import type { Draft } from "./draft";
import type { Input } from "./protocol";

export class InputFields {
  private inputs: Input[] = [];
  private showsAll = false;
  /** What the fields on the page were built from. They are left alone while that holds, as one may have the focus. */
  private built = "";

  constructor(private readonly draft: () => Draft, private readonly onChange: () => void) {
    byId("other-inputs").addEventListener("click", () => {
      this.showsAll = !this.showsAll;
      this.show(this.inputs);
    });
  }

  /** Forgets the fields, so that the draft's values are read again. */
  reset(): void {
    this.showsAll = false;
    this.built = "";
    byId("fields").replaceChildren();
    byId("other-inputs").hidden = true;
  }

  show(inputs: Input[]): void {
    this.inputs = inputs.sort((one, other) => one.name.localeCompare(other.name));
    const shown = inputs.filter((input) => this.isShown(input));
    const others = byId("other-inputs");
    others.hidden = !this.showsAll && shown.length === inputs.length;
    others.textContent = this.showsAll ? "fewer" : "other variables…";
    if (JSON.stringify(shown) === this.built) return;
    this.built = JSON.stringify(shown);
    byId("fields").replaceChildren(...shown.map((input) => this.field(input)));
    if (shown.length === 0) byId("fields").append(element("span", "dim", "none needed"));
  }

  /** A field that is in use stays, even if the program does not seem to expect a value for it. */
  private isShown({ name, isExpected }: Input): boolean {
    const hasValue = this.draft().inputs.has(name);
    const hasFocus = document.activeElement?.getAttribute("name") === `input ${name}`;
    return this.showsAll || isExpected || hasValue || hasFocus;
  }

  private field({ name, length, initial }: Input): HTMLElement {
    const box = element("input", length === null ? "" : "wide");
    box.name = `input ${name}`;
    box.autocomplete = "off";
    box.value = this.draft().inputs.get(name) ?? "";
    box.placeholder = length === null ? (initial ?? "?") : `[${length} values]`;
    box.addEventListener("input", () => {
      if (box.value.trim()) this.draft().inputs.set(name, box.value);
      else this.draft().inputs.delete(name);
      this.onChange();
    });
    return element("label", "field", `${name} =`, box);
  }
}
