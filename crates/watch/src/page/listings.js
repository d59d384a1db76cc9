// The source and the bytecode, linked line by line.

/* global element, byId, threadsByLine, RowList */
/* exported Listings */

class Listings {
  /** @param {Replay} replay */
  constructor(replay) {
    this.replay = replay;
    this.run = replay.run;
    this.source = new RowList(byId("source"), this.run.source?.length ?? 0, (index) => this.sourceRow(index));
    this.code = new RowList(byId("code"), this.run.code.length, (address) => this.codeRow(address));
    /** @type {Place | null} The text that runs next. */
    this.marked = null;
    /** @type {Map<number, number[]>} */
    this.threads = new Map();
    /** The source line under the pointer, in either list. */
    this.hoveredLine = 0;
  }

  /** @param {boolean} isLecture */
  draw(isLecture) {
    const { replay } = this;
    this.marked = isLecture ? replay.statementAt(replay.time) : (replay.next()?.place ?? null);
    this.threads = threadsByLine(replay);
    this.source.drawAt(this.marked ? this.marked.line - 1 : undefined);
    if (!isLecture) this.code.drawAt(replay.next() && replay.addressAt(replay.time));
  }

  /** @param {number} line Marks this line and its instructions, without rebuilding the rows. */
  hover(line) {
    this.hoveredLine = line;
    for (const row of document.querySelectorAll("[data-line]")) {
      row.classList.toggle("hovered", row.getAttribute("data-line") === String(line));
    }
  }

  /**
   * @param {number | undefined} line
   * @param {string} number
   * @param {...(Node | string)} children
   * @returns {HTMLElement}
   */
  linkedRow(line, number, ...children) {
    const row = element("div", "row", element("span", "number", number), element("span", "text", ...children));
    if (line === undefined) return row;
    row.dataset.line = String(line);
    row.classList.toggle("linked", line === this.marked?.line);
    row.classList.toggle("hovered", line === this.hoveredLine);
    return row;
  }

  /**
   * @param {number} index
   * @returns {HTMLElement}
   */
  sourceRow(index) {
    const text = this.run.source?.[index] ?? "";
    const place = this.marked;
    const parts = place?.line === index + 1
      ? [text.slice(0, place.from), element("mark", "", text.slice(place.from, place.to)), text.slice(place.to)]
      : [text];
    const badges = (this.threads.get(index + 1) ?? []).map((number) => element("span", "badge", String(number)));
    return this.linkedRow(index + 1, String(index + 1), ...parts, ...badges);
  }

  /**
   * @param {number} address
   * @returns {HTMLElement}
   */
  codeRow(address) {
    const { text, remark, entryOf, place } = this.run.code[address];
    const row = this.linkedRow(place?.line, String(address).padStart(3, "0"), `${text.padEnd(8)} `, element("span", "remark", remark ?? ""));
    if (entryOf !== null) row.append(element("span", "tag", entryOf));
    row.classList.toggle("entry", entryOf !== null);
    row.classList.toggle("current", address === this.replay.addressAt(this.replay.time));
    return row;
  }
}
