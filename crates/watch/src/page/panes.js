// Draws the machine as a replay has it now.

/* global element, byId, RowList */
/* exported Panes */

/** The most cells shown at each end of the RAM, and the most frames and printed lines. */
const MOST_SHOWN = 60;

/**
 * @param {Variable[]} layout
 * @param {number} address
 * @returns {string | undefined} The name of the cell, as `x` or `a[3]`.
 */
function cellName(layout, address) {
  const owner = layout.findLast((variable) => variable.address <= address);
  if (!owner || address >= owner.address + (owner.length ?? 1)) return undefined;
  return owner.length === null ? owner.name : `${owner.name}[${address - owner.address}]`;
}

/**
 * @param {number} count
 * @returns {string}
 */
function grouped(count) {
  return count.toLocaleString("en");
}

class Panes {
  /** @param {Replay} replay */
  constructor(replay) {
    this.replay = replay;
    this.run = replay.run;
    this.source = new RowList(byId("source"), this.run.source?.length ?? 0, (index) => this.sourceRow(index));
    this.code = new RowList(byId("code"), this.run.code.length, (address) => this.codeRow(address));
    if (!this.run.source) byId("source").append(element("div", "item empty", "The source was stripped from this bytecode."));
    /** The source line under the pointer, in either list. */
    this.hoveredLine = 0;
  }

  /** @returns {Instruction | undefined} The instruction that runs next. */
  next() {
    return this.run.code[this.replay.addressAt(this.replay.time)];
  }

  /** @returns {number[] | undefined} The step that ran last. */
  last() {
    return this.run.steps[this.replay.time - 1];
  }

  draw() {
    const next = this.next();
    if (next) this.code.reveal(this.replay.addressAt(this.replay.time));
    if (next?.place) this.source.reveal(next.place.line - 1);
    this.source.draw();
    this.code.draw();
    this.drawRam();
    this.drawFrames();
    this.drawOutput();
    this.drawStory();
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
   * @param {...(Node | string)} children
   * @returns {HTMLElement}
   */
  linkedRow(line, ...children) {
    const row = element("div", "row", ...children);
    if (line === undefined) return row;
    row.dataset.line = String(line);
    row.classList.toggle("linked", line === this.next()?.place?.line);
    row.classList.toggle("hovered", line === this.hoveredLine);
    return row;
  }

  /**
   * @param {number} index
   * @returns {HTMLElement}
   */
  sourceRow(index) {
    const text = this.run.source?.[index] ?? "";
    const place = this.next()?.place;
    const parts = place?.line === index + 1
      ? [text.slice(0, place.from), element("mark", "", text.slice(place.from, place.to)), text.slice(place.to)]
      : [text];
    return this.linkedRow(index + 1, element("span", "number", String(index + 1)), ...parts);
  }

  /**
   * @param {number} address
   * @returns {HTMLElement}
   */
  codeRow(address) {
    const { text, remark, entryOf, place } = this.run.code[address];
    const number = element("span", "number", String(address).padStart(3, "0"));
    const row = this.linkedRow(place?.line, number, `${text.padEnd(9)} `, element("span", "remark", remark ?? ""));
    if (entryOf !== null) row.append(element("span", "tag", entryOf));
    row.classList.toggle("entry", entryOf !== null);
    row.classList.toggle("current", address === this.replay.addressAt(this.replay.time));
    return row;
  }

  /**
   * @param {number} address
   * @param {Instruction | undefined} at The instruction whose scope applies.
   * @returns {string | undefined}
   */
  variableName(address, at) {
    const offset = at?.place?.offset ?? -1;
    const binding = this.run.bindings.findLast((it) => it.address === address && it.start <= offset && offset <= it.end);
    return cellName(this.run.globals, address) ?? binding?.name;
  }

  /**
   * @param {number} index Counts the variables, and then the stack.
   * @returns {{name: string, frame: Frame | undefined, isLink: boolean}}
   */
  stackRole(index) {
    const frame = this.replay.frames.findLast((it) => it.start <= index);
    if (!frame) return { name: "operand", frame, isLink: false };
    const offset = index - frame.start;
    const link = ["return address", "cells to caller"][offset - frame.procedure.cells];
    return { name: cellName(frame.procedure.variables, offset) ?? link ?? "operand", frame, isLink: link !== undefined };
  }

  /**
   * @param {number} index
   * @param {number} address
   * @param {string} name
   * @param {number} value
   * @returns {HTMLElement}
   */
  cell(index, address, name, value) {
    const last = this.last();
    const parts = [element("span", "number", String(address)), element("span", "name", name), element("span", "value", this.run.values[value])];
    const row = element("div", "cell", ...parts);
    row.classList.toggle("changed", last !== undefined && (index === last[2] || index >= last[1]));
    return row;
  }

  drawRam() {
    const { variables, stack } = this.replay;
    const free = element("div", "divider free", `${grouped(this.run.ram - variables.length - stack.length)} free cells`);
    const pane = byId("ram");
    pane.replaceChildren(...this.variableRows(), free, ...this.stackRows());
    const changed = pane.querySelector(".changed");
    if (changed instanceof HTMLElement) {
      const offset = changed.offsetTop - pane.scrollTop;
      if (offset < 0 || offset > pane.clientHeight - changed.offsetHeight) pane.scrollTop = changed.offsetTop - pane.clientHeight / 2;
    }
  }

  /** @returns {HTMLElement[]} All variables; or of many, the first, the last and those near the latest write. */
  variableRows() {
    const { variables, time } = this.replay;
    const latest = this.run.steps.slice(Math.max(0, time - 500), time).findLast((step) => step[2] >= 0 && step[2] < variables.length);
    const starts = this.run.globals.slice(0, MOST_SHOWN).map((global) => global.address);
    const near = (/** @type {number} */ middle, /** @type {number} */ reach) => Array.from({ length: 2 * reach + 1 }, (_, i) => middle - reach + i);
    const wanted = variables.length <= MOST_SHOWN ? near(0, MOST_SHOWN) : [...starts, ...near(0, 8), ...near(variables.length, 3), ...near(latest?.[2] ?? 0, 4)];
    const shown = [...new Set(wanted)].filter((index) => index >= 0 && index < variables.length).sort((a, b) => a - b);
    const previous = this.run.code[this.last()?.[0] ?? -1];
    return [element("div", "divider", variables.length ? "Variables, from address 0 up" : "No variables"), ...shown.flatMap((index, position) => {
      const skipped = index - (shown[position - 1] ?? -1) - 1;
      const name = this.variableName(index, this.next()) ?? this.variableName(index, previous) ?? "";
      const row = this.cell(index, index, name, variables[index]);
      return skipped > 0 ? [element("div", "divider", `… ${grouped(skipped)} more`), row] : [row];
    })];
  }

  /** @returns {HTMLElement[]} The newest cells first, under the name of the frame that holds them. */
  stackRows() {
    const { variables, stack } = this.replay;
    const rows = [element("div", "divider", stack.length ? "Stack, newest cell first" : "Stack: empty. It grows from the last address.")];
    /** @type {Frame | undefined} */
    let owner;
    for (let depth = stack.length - 1; depth >= Math.max(0, stack.length - MOST_SHOWN); depth--) {
      const { name, frame, isLink } = this.stackRole(variables.length + depth);
      if (frame !== owner) rows.push(element("div", "divider", frame ? `frame of ${this.describe(frame)}` : "main"));
      owner = frame;
      const row = this.cell(variables.length + depth, this.run.ram - 1 - depth, name, stack[depth]);
      row.classList.toggle("link", isLink);
      rows.push(row);
    }
    if (stack.length > MOST_SHOWN) rows.push(element("div", "divider", `… ${grouped(stack.length - MOST_SHOWN)} older cells`));
    return rows;
  }

  /**
   * @param {Frame} frame
   * @returns {string} As `fib(n = 3)`.
   */
  describe({ procedure, start }) {
    const value = (/** @type {Variable} */ it) => this.run.values[this.replay.stack[start - this.run.variableCells + it.address]];
    return `${procedure.name}(${procedure.variables.slice(0, procedure.parameters).map((it) => `${it.name} = ${value(it)}`).join(", ")})`;
  }

  drawFrames() {
    const { frames } = this.replay;
    const rows = frames.slice(-MOST_SHOWN).reverse().map((frame) => {
      const line = this.run.code[frame.calledAt].place?.line;
      const caller = line === undefined ? `called at address ${frame.calledAt}` : `called on line ${line}`;
      return element("div", "item", this.describe(frame), element("span", "remark", caller));
    });
    if (frames.length > MOST_SHOWN) rows.push(element("div", "item empty", `… ${grouped(frames.length - MOST_SHOWN)} more`));
    rows.push(element("div", "item", "main"));
    rows[0].classList.toggle("linked", this.next() !== undefined);
    byId("frames").replaceChildren(...rows);
  }

  drawOutput() {
    const { output, variables } = this.replay;
    const last = this.last();
    const rows = output.slice(-MOST_SHOWN).map((value) => element("div", "item", this.run.values[value]));
    rows.at(-1)?.classList.toggle("changed", last !== undefined && last[2] < 0 && last[3] >= 0);
    if (output.length > MOST_SHOWN) rows.unshift(element("div", "item empty", `… ${grouped(output.length - MOST_SHOWN)} earlier lines`));
    if (this.run.showsState && !this.next()) {
      for (const { name, address, length } of this.run.globals.slice(0, MOST_SHOWN)) {
        const cells = Array.from(variables.slice(address, address + Math.min(length ?? 1, MOST_SHOWN)), (value) => this.run.values[value]);
        const more = (length ?? 1) > MOST_SHOWN ? ", …" : "";
        rows.push(element("div", "item", length === null ? `${name} = ${cells[0]}` : `${name} = [${cells.join(", ")}${more}]`));
      }
    }
    const none = this.run.showsState ? "The final state, at the end." : "Nothing printed yet.";
    const pane = byId("output");
    pane.replaceChildren(...(rows.length ? rows : [element("div", "item empty", none)]));
    pane.scrollTop = pane.scrollHeight;
  }

  /** @returns {string} What the last step did, read off its record. */
  story() {
    const last = this.last();
    if (!last) return "Nothing has run yet. Press Step or →.";
    const [address, , cell, value, ...pushed] = last;
    const { text, callee } = this.run.code[address];
    const { popped, frame } = this.replay.undos[this.replay.time - 1];
    const list = (/** @type {number[]} */ cells) => cells.map((it) => this.run.values[it]).join(" and ");
    const next = this.replay.addressAt(this.replay.time);
    const deeds = [];
    if (callee !== null) deeds.push(`made a frame for ${this.describe(this.replay.frames[this.replay.frames.length - 1])}`);
    else if (frame) deeds.push(`dropped the frame of ${frame.procedure.name}`, `pushed its result ${list(pushed)}`);
    else deeds.push(popped.length ? `popped ${list(popped)}` : "", pushed.length ? `pushed ${list(pushed)}` : "");
    if (cell >= 0) {
      const name = cell < this.run.variableCells ? this.variableName(cell, this.run.code[address]) : this.stackRole(cell).name;
      deeds.push(`set ${name ?? `cell ${cell}`} to ${this.run.values[value]}`);
    } else if (value >= 0) deeds.push("printed it");
    if (next !== address + 1 && this.next()) deeds.push(`went to ${String(next).padStart(3, "0")}`);
    else if (text.startsWith("JMPZ")) deeds.push("did not jump");
    return `${text} ${deeds.filter(Boolean).join(", ") || "changed nothing"}.`;
  }

  drawStory() {
    const { fault, isCut, steps } = this.run;
    const next = this.next();
    const isAtEnd = this.replay.time === steps.length;
    byId("story").textContent = this.story() + (next ? ` Next: ${next.text}.` : " The program has ended.");
    const notice = byId("notice");
    const hasFaulted = fault !== null && isAtEnd;
    if (hasFaulted) notice.textContent = `Stopped at the marked instruction: ${fault.message}.${fault.hint ? ` Help: ${fault.hint}` : ""}`;
    else if (fault) notice.textContent = `This run stops early, after step ${grouped(steps.length)}. Press End to see why.`;
    else if (isCut) notice.textContent = `The run was cut: this page holds its first ${grouped(steps.length)} steps.`;
    notice.hidden = !fault && !isCut;
    notice.classList.toggle("fault", hasFaulted);
    document.body.classList.toggle("faulted", hasFaulted);
  }
}
