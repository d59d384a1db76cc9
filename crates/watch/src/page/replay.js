// Moves through a recorded run by applying and taking back its changes. It knows no instruction's meaning.

/**
 * @typedef {{name: string, address: number, length: number | null}} Variable
 * @typedef {{name: string, parameters: number, variables: Variable[], cells: number}} Procedure
 * @typedef {{line: number, from: number, to: number, offset: number}} Place
 * @typedef {{text: string, remark: string | null, callee: number | null, entryOf: string | null, place: Place | null}} Instruction
 * @typedef {{procedure: Procedure, start: number, calledAt: number}} Frame
 * @typedef {{popped: number[], overwritten: number, frame: Frame | undefined}} Undo
 *
 * @typedef {object} Run
 * @property {string} title
 * @property {string[] | null} source
 * @property {Instruction[]} code
 * @property {Variable[]} globals
 * @property {Procedure[]} procedures
 * @property {{name: string, address: number, start: number, end: number}[]} bindings
 * @property {number} variableCells
 * @property {number} ram
 * @property {boolean} showsState
 * @property {string[]} values Cells hold indices into these texts.
 * @property {[number, number][]} firstCells Runs of equal cells: the value, and the count.
 * @property {number[][]} steps Address, cells kept, cell written, value written or printed, cells pushed.
 * @property {number} lastAddress
 * @property {boolean} isCut
 * @property {{message: string, hint: string | null} | null} fault
 */

/* exported Replay */
class Replay {
  /** @param {Run} run */
  constructor(run) {
    this.run = run;
    /** The number of steps applied. */
    this.time = 0;
    this.variables = new Int32Array(run.variableCells);
    run.firstCells.reduce((start, [value, count]) => {
      this.variables.fill(value, start, start + count);
      return start + count;
    }, 0);
    /** @type {number[]} Oldest cell first. */
    this.stack = [];
    /** @type {Frame[]} Outermost first. */
    this.frames = [];
    /** @type {number[]} */
    this.output = [];
    /** @type {Undo[]} */
    this.undos = [];
  }

  /**
   * The address of the instruction that runs once `time` steps have.
   * @param {number} time
   * @returns {number}
   */
  addressAt(time) {
    return time < this.run.steps.length ? this.run.steps[time][0] : this.run.lastAddress;
  }

  /**
   * @param {number} index Counts the variables, and then the stack.
   * @param {number} value
   * @returns {number} The value before.
   */
  exchange(index, value) {
    const cells = index < this.variables.length ? this.variables : this.stack;
    const at = index < this.variables.length ? index : index - this.variables.length;
    const old = cells[at];
    cells[at] = value;
    return old;
  }

  /** @param {number} time */
  seek(time) {
    const target = Math.max(0, Math.min(time, this.run.steps.length));
    while (this.time < target) this.forward();
    while (this.time > target) this.backward();
  }

  forward() {
    const [address, kept, cell, value, ...pushed] = this.run.steps[this.time++];
    const { callee, text } = this.run.code[address];
    const popped = this.stack.splice(kept - this.variables.length);
    for (const value of pushed) this.stack.push(value);
    const overwritten = cell >= 0 ? this.exchange(cell, value) : -1;
    if (cell < 0 && value >= 0) this.output.push(value);
    if (callee !== null) this.frames.push({ procedure: this.run.procedures[callee], start: kept, calledAt: address });
    this.undos.push({ popped, overwritten, frame: text === "RET" ? this.frames.pop() : undefined });
  }

  backward() {
    const [address, kept, cell, value] = this.run.steps[--this.time];
    const { popped, overwritten, frame } = /** @type {Undo} */ (this.undos.pop());
    if (frame) this.frames.push(frame);
    if (this.run.code[address].callee !== null) this.frames.pop();
    if (cell >= 0) this.exchange(cell, overwritten);
    else if (value >= 0) this.output.pop();
    this.stack.length = kept - this.variables.length;
    for (const value of popped) this.stack.push(value);
  }
}
