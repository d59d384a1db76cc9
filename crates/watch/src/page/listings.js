// The source and the bytecode, linked line by line.

/* global element, byId, addressText, threadsByLine, RowList */
/* exported Listings */

/** Most instructions fit in this many characters, so their remarks line up. */
const INSTRUCTION_WIDTH = 8;

class Listings {
  /** @param {Replay} replay */
  constructor(replay) {
    this.replay = replay;
    this.run = replay.run;
    this.source = new RowList(byId("source"), this.run.source?.length ?? 0, (index) => this.sourceRow(index));
    this.code = new RowList(byId("code"), this.run.code.length, (address) => this.codeRow(address));
    /** @type {Place | null} The text that runs next. */
    this.marked = null;
    /** @type {Map<number, number[]>} For each source line, the threads that stand there. */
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
    if (!isLecture) this.code.drawAt(replay.next() ? replay.addressAt(replay.time) : undefined);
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
    const line = index + 1;
    /** @type {(Node | string)[]} */
    let parts = [text];
    if (this.marked?.line === line) {
      const { from, to } = this.marked;
      parts = [text.slice(0, from), element("mark", "", text.slice(from, to)), text.slice(to)];
    }
    for (const thread of this.threads.get(line) ?? []) {
      parts.push(element("span", "badge", String(thread)));
    }
    return this.linkedRow(line, String(line), ...parts);
  }

  /**
   * @param {number} address
   * @returns {HTMLElement}
   */
  codeRow(address) {
    const { text, remark, entryOf, place } = this.run.code[address];
    const instruction = `${text.padEnd(INSTRUCTION_WIDTH)} `;
    const row = this.linkedRow(place?.line, addressText(address), instruction, element("span", "remark", remark ?? ""));
    if (entryOf !== null) row.append(element("span", "tag", entryOf));
    row.classList.toggle("entry", entryOf !== null);
    row.classList.toggle("current", address === this.replay.addressAt(this.replay.time));
    return row;
  }
}
