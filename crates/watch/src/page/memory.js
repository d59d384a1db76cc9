// The variables, the stack and the output, as a replay has them now.

/* global element, byId, grouped, bringIntoView, NONE */
/* exported Memory */

/** The most variables, elements of an array, operands and printed lines that are shown. */
const MOST_SHOWN = 60;
const MOST_FRAMES = 12;

/** An array that is too long is shown a page of this many elements at a time. */
const PAGE_LENGTH = MOST_SHOWN / 2;

/** After its variables, a frame has the return address and the distance to the caller's frame. */
const LINK_CELLS = 2;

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

/**
 * @param {Frame[]} frames
 * @returns {Frame[]} Those that are shown, newest first.
 */
function newestOf(frames) {
  return frames.slice(-MOST_FRAMES).reverse();
}

class Memory {
  /** @param {Replay} replay */
  constructor(replay) {
    this.replay = replay;
    this.run = replay.run;
    /** @type {Step[]} The steps of the latest move, whose changes are marked. */
    this.latest = [];
  }

  /**
   * @param {boolean} isLecture
   * @param {number} since The time at which the latest move began.
   */
  draw(isLecture, since) {
    this.latest = this.replay.steps.slice(since, this.replay.time);
    if (this.replay.turns.has(this.replay.time)) {
      // Those steps were another thread's, so what they did to a stack is out of view.
      const shared = this.latest.filter((step) => step.cell < this.run.variableCells);
      this.latest = shared.map((step) => ({ ...step, kept: Infinity, pushed: [] }));
    }
    this.drawVariables(isLecture);
    this.drawOutput();
  }

  /**
   * @param {number} index
   * @returns {boolean} Whether the latest move wrote this cell.
   */
  wasWritten(index) {
    return this.latest.some((step) => step.cell === index);
  }

  /**
   * @param {number} index
   * @param {string} label
   * @param {string} [className]
   * @returns {HTMLElement}
   */
  cell(index, label, className = "") {
    const value = element("span", "value", this.replay.valueAt(index));
    const cell = element("div", `cell ${className}`, element("span", "name", label), value);
    const last = this.latest.at(-1);
    const wasPushed = last !== undefined && index >= last.kept;
    cell.classList.toggle("changed", wasPushed || this.wasWritten(index));
    // The stack grows down from the RAM's last address.
    const depth = index - this.run.variableCells;
    const address = depth < 0 ? index : this.run.ram - 1 - depth;
    cell.title = `RAM[${address}]`;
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
    let first = 0;
    let end = length;
    if (length > MOST_SHOWN) {
      const written = this.latestWrittenElement(start, length);
      first = written - (written % PAGE_LENGTH);
      end = Math.min(length, first + PAGE_LENGTH);
    }
    const cells = [];
    for (let position = first; position < end; position++) {
      cells.push(this.cell(start + position, String(position)));
    }
    const row = element("div", "elements", ...leftOut(first, "before"), ...cells, ...leftOut(length - end, "more"));
    return element("div", "array", element("span", "name", name), row);
  }

  /**
   * @param {number} start The index of an array's first cell.
   * @param {number} length
   * @returns {number} The element that was written last, or 0 if none was lately.
   */
  latestWrittenElement(start, length) {
    const { steps, time } = this.replay;
    const recent = steps.slice(Math.max(0, time - STEPS_SEARCHED), time);
    const write = recent.findLast(({ cell }) => start <= cell && cell < start + length);
    return write ? write.cell - start : 0;
  }

  /** @returns {Variable[]} The globals, and the cells past them that are in use. */
  variablesOfMain() {
    const { globals, bindings, variableCells, code } = this.run;
    const lastGlobal = globals.at(-1);
    const first = lastGlobal ? lastGlobal.address + (lastGlobal.length ?? 1) : 0;
    const end = Math.min(variableCells, first + MOST_SHOWN);
    const lastStep = this.latest.at(-1);
    const previous = lastStep ? code[lastStep.address] : undefined;
    const variables = [...globals];
    for (let address = first; address < end; address++) {
      // A `new` stays in view for one step after its scope, so that its last change is seen.
      const name = this.replay.nameOf(address, this.replay.next()) ?? this.replay.nameOf(address, previous);
      if (name) variables.push({ name, address, length: null });
      else if (bindings.length === 0) variables.push({ name: `RAM[${address}]`, address, length: null });
    }
    return variables;
  }

  /**
   * @param {Variable[]} layout
   * @param {number} base
   * @returns {HTMLElement} The first variables, and any others that have just changed.
   */
  group(layout, base) {
    const shown = layout.filter(({ address }, position) => position < MOST_SHOWN || this.wasWritten(base + address));
    const cells = shown.map((variable) => this.variable(variable, base));
    return element("div", "group", ...cells, ...leftOut(layout.length - shown.length, "more"));
  }

  /**
   * @param {Frame} frame
   * @returns {HTMLElement}
   */
  heading(frame) {
    const line = this.run.code[frame.calledAt].place?.line;
    const caller = line === undefined ? `from ${frame.calledAt}` : `from line ${line}`;
    const call = element("span", "call", this.replay.describe(frame));
    return element("div", "heading", call, element("span", "remark", caller));
  }

  /** @param {boolean} isLecture There is no stack to show the calls' variables then. */
  drawVariables(isLecture) {
    const own = this.variablesOfMain();
    const frames = isLecture ? this.replay.frames : [];
    const calls = [];
    for (const frame of newestOf(frames)) {
      const variables = this.group(frame.procedure.variables, frame.start);
      calls.push(element("div", "frame", this.heading(frame), variables));
    }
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
    const cells = [];
    for (let index = end - 1; index >= start && cells.length < MOST_SHOWN; index--) {
      const label = index === top - 1 ? "top" : "";
      const className = index >= firstTaken ? "operand taken" : "operand";
      cells.push(this.cell(index, label, className));
    }
    return [...cells, ...leftOut(end - start - cells.length, "more")];
  }

  /**
   * @param {Frame} frame
   * @returns {HTMLElement} Its links and its variables, newest cell first.
   */
  stackFrame(frame) {
    const { procedure, start } = frame;
    const links = start + procedure.cells;
    const cells = [this.cell(links + 1, "to caller's frame", "link"), this.cell(links, "return address", "link")];
    for (const variable of procedure.variables.slice(0, MOST_SHOWN).reverse()) {
      cells.push(this.variable(variable, start));
    }
    return element("div", "frame", this.heading(frame), ...cells);
  }

  /** @returns {HTMLElement[]} The stack from its top: each call's operands, and then its frame. */
  stackRows() {
    const { frames, stack } = this.replay;
    const rows = [];
    let end = this.run.variableCells + stack.length;
    for (const frame of newestOf(frames)) {
      const firstOperand = frame.start + frame.procedure.cells + LINK_CELLS;
      rows.push(...this.operands(firstOperand, end), this.stackFrame(frame));
      end = frame.start;
    }
    if (frames.length > MOST_FRAMES) rows.push(...leftOut(frames.length - MOST_FRAMES, "older calls"));
    else rows.push(...this.operands(this.run.variableCells, end));
    return rows;
  }

  /** The bytecode must be drawn first. */
  drawStack() {
    const rows = this.stackRows();
    if (rows.length === 0) rows.push(element("div", "more", "empty"));
    const column = element("div", "column", ...rows);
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
    const earlier = leftOut(output.length - rows.length, "earlier lines");
    const hasPrinted = this.latest.some(({ cell, value }) => cell === NONE && value !== NONE);
    rows.at(-1)?.classList.toggle("changed", hasPrinted);
    if (rows.length === 0) rows.push(element("div", "more", "Nothing printed."));
    const pane = byId("output");
    pane.replaceChildren(...earlier, ...rows);
    pane.scrollTop = pane.scrollHeight;
  }
}
