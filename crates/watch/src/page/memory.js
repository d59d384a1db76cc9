// The variables, the stack and the output, as a replay has them now.

/* global element, byId, grouped, bringIntoView */
/* exported Memory */

/** The most variables, elements of an array, operands and printed lines that are shown. */
const MOST_SHOWN = 60;
const MOST_FRAMES = 12;

/** A long array is shown around its latest write, which is looked for this many steps back. */
const STEPS_SEARCHED = 2000;

/**
 * @param {number} count
 * @param {string} what
 * @returns {HTMLElement[]} A note on what is left out, if anything is.
 */
function leftOut(count, what) {
  return count > 0 ? [element("div", "more", `… ${grouped(count)} ${what}`)] : [];
}

class Memory {
  /** @param {Replay} replay */
  constructor(replay) {
    this.replay = replay;
    this.run = replay.run;
    /** @type {number[][]} The steps of the latest move, whose changes are marked. */
    this.latest = [];
  }

  /**
   * @param {boolean} isLecture
   * @param {number} since The time at which the latest move began.
   */
  draw(isLecture, since) {
    this.latest = this.run.steps.slice(since, this.replay.time);
    if (this.replay.turns.has(this.replay.time)) {
      // Those steps were another thread's, so what they did to a stack is out of view.
      this.latest = this.latest.filter((step) => step[2] < this.run.variableCells).map(([address, , cell, value]) => [address, Infinity, cell, value]);
    }
    this.drawVariables(isLecture);
    this.drawOutput();
  }

  /**
   * @param {number} index
   * @param {string} label
   * @param {string} [className]
   * @returns {HTMLElement}
   */
  cell(index, label, className = "") {
    const cell = element("div", `cell ${className}`, element("span", "name", label), element("span", "value", this.replay.valueAt(index)));
    const last = this.latest.at(-1);
    cell.classList.toggle("changed", this.latest.some((step) => step[2] === index) || (last !== undefined && index >= last[1]));
    const depth = index - this.run.variableCells;
    cell.title = `RAM[${depth < 0 ? index : this.run.ram - 1 - depth}]`;
    return cell;
  }

  /**
   * @param {Variable} variable
   * @param {number} base The index of the first cell of its frame.
   * @returns {HTMLElement} One cell, or an array's row of them.
   */
  variable({ name, address, length }, base) {
    const start = base + address;
    if (length === null) return this.cell(start, name);
    const recent = this.run.steps.slice(Math.max(0, this.replay.time - STEPS_SEARCHED), this.replay.time);
    const written = (recent.findLast((step) => step[2] >= start && step[2] < start + length)?.[2] ?? start) - start;
    const first = length > MOST_SHOWN ? written - (written % (MOST_SHOWN / 2)) : 0;
    const end = length > MOST_SHOWN ? Math.min(length, first + MOST_SHOWN / 2) : length;
    const cells = Array.from({ length: end - first }, (_, offset) => this.cell(start + first + offset, String(first + offset)));
    const row = element("div", "elements", ...leftOut(first, "before"), ...cells, ...leftOut(length - end, "more"));
    return element("div", "array", element("span", "name", name), row);
  }

  /** @returns {Variable[]} The globals, and the cells past them that are in use. */
  variablesOfMain() {
    const { globals, bindings, variableCells, code } = this.run;
    const last = globals.at(-1);
    const first = last ? last.address + (last.length ?? 1) : 0;
    const previous = code[this.latest.at(-1)?.[0] ?? -1];
    const others = Array.from({ length: Math.min(variableCells - first, MOST_SHOWN) }, (_, offset) => {
      const address = first + offset;
      const bound = this.replay.nameOf(address, this.replay.next()) ?? this.replay.nameOf(address, previous);
      return { name: bound ?? (bindings.length ? "" : `RAM[${address}]`), address, length: null };
    });
    return [...globals, ...others.filter((variable) => variable.name)];
  }

  /**
   * @param {Variable[]} layout
   * @param {number} base
   * @returns {HTMLElement} The first variables, and any others that have just changed.
   */
  group(layout, base) {
    const hasChanged = (/** @type {Variable} */ it) => this.latest.some((step) => step[2] === base + it.address);
    const shown = layout.filter((variable, position) => position < MOST_SHOWN || hasChanged(variable));
    return element("div", "group", ...shown.map((it) => this.variable(it, base)), ...leftOut(layout.length - shown.length, "more"));
  }

  /**
   * @param {Frame} frame
   * @returns {HTMLElement}
   */
  heading(frame) {
    const line = this.run.code[frame.calledAt].place?.line;
    const caller = line === undefined ? `from ${frame.calledAt}` : `from line ${line}`;
    return element("div", "heading", element("span", "call", this.replay.describe(frame)), element("span", "remark", caller));
  }

  /** @param {boolean} isLecture There is no stack to show the calls' variables then. */
  drawVariables(isLecture) {
    const own = this.variablesOfMain();
    const frames = isLecture ? this.replay.frames : [];
    const calls = frames.slice(-MOST_FRAMES).reverse().map((frame) => element("div", "frame", this.heading(frame), this.group(frame.procedure.variables, frame.start)));
    const globals = own.length || calls.length ? this.group(own, 0) : element("div", "more", "None in scope.");
    const pane = byId("variables");
    pane.replaceChildren(globals, ...calls, ...leftOut(frames.length - calls.length, "older calls"));
    const changed = pane.querySelector(".changed");
    if (changed instanceof HTMLElement) bringIntoView(pane, changed.offsetTop, changed.offsetHeight);
  }

  /**
   * @param {number} start
   * @param {number} end
   * @returns {HTMLElement[]} The operands between these indices, newest first.
   */
  operands(start, end) {
    const top = this.run.variableCells + this.replay.stack.length;
    const firstTaken = top - (this.replay.next()?.takes ?? 0);
    const cells = Array.from({ length: Math.min(end - start, MOST_SHOWN) }, (_, depth) => {
      const index = end - 1 - depth;
      return this.cell(index, index === top - 1 ? "top" : "", index >= firstTaken ? "operand taken" : "operand");
    });
    return [...cells, ...leftOut(end - start - cells.length, "more")];
  }

  /** The bytecode must be drawn first. */
  drawStack() {
    const { frames, stack } = this.replay;
    const rows = [];
    let end = this.run.variableCells + stack.length;
    for (const frame of frames.slice(-MOST_FRAMES).reverse()) {
      const links = frame.start + frame.procedure.cells;
      const variables = frame.procedure.variables.slice(0, MOST_SHOWN).reverse().map((it) => this.variable(it, frame.start));
      const linkCells = [this.cell(links + 1, "to caller's frame", "link"), this.cell(links, "return address", "link")];
      rows.push(...this.operands(links + 2, end), element("div", "frame", this.heading(frame), ...linkCells, ...variables));
      end = frame.start;
    }
    rows.push(...(frames.length > MOST_FRAMES ? leftOut(frames.length - MOST_FRAMES, "older calls") : this.operands(this.run.variableCells, end)));
    const column = element("div", "column", ...(rows.length ? rows : [element("div", "more", "empty")]));
    const pane = byId("stack");
    pane.replaceChildren(column);

    // The top of the stack stands beside the instruction that is about to use it. For a tall stack, that moves up.
    const next = byId("code").querySelector(".current")?.getBoundingClientRect();
    if (!next) return;
    const beside = next.top - pane.getBoundingClientRect().top;
    const top = Math.min(beside, Math.max(2 * next.height, pane.clientHeight - column.offsetHeight));
    byId("code").scrollTop += beside - top;
    column.style.top = `${Math.max(0, top)}px`;
  }

  drawOutput() {
    const { output } = this.replay;
    const rows = output.slice(-MOST_SHOWN).map((value) => element("div", "item", this.run.values[value]));
    rows.at(-1)?.classList.toggle("changed", this.latest.some((step) => step[2] < 0 && step[3] >= 0));
    const pane = byId("output");
    pane.replaceChildren(...leftOut(output.length - rows.length, "earlier lines"), ...(rows.length ? rows : [element("div", "more", "Nothing printed.")]));
    pane.scrollTop = pane.scrollHeight;
  }
}
