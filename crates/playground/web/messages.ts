// Errors, warnings and faults, each with a way to its place.

import { button, element } from "./dom";
import type { Message, Place } from "./protocol";

/** The text, with what stands in backquotes set as code. */
export function prose(text: string): (Node | string)[] {
  return text.split(/`([^`\n]+)`/).map((piece, position) => (position % 2 ? element("code", "", piece) : piece));
}

export function messageCard({ isError, title, labels, hint, details }: Message, goTo: (place: Place) => void): HTMLElement {
  const card = element("div", isError ? "message error" : "message warning");
  card.append(element("p", "", element("strong", "", isError ? "Error: " : "Warning: "), ...prose(title)));
  for (const [place, remark] of labels) {
    card.append(element("p", "", button(`Line ${place.line}`, "link", () => goTo(place)), ": ", ...prose(remark)));
  }
  if (hint) card.append(element("p", "", "Help: ", ...prose(hint)));
  if (details) card.append(element("pre", "", details));
  return card;
}
