// Moves through a recorded run by applying and taking back its changes. It knows no instruction's meaning.

/**
 * @typedef {{name: string, address: number, length: number | null}} Variable
 * @typedef {{name: string, entry: number, parameters: number, variables: Variable[], cells: number}} Procedure
 * @typedef {{line: number, from: number, to: number, offset: number}} Place
 * @typedef {{procedure: Procedure, start: number, calledAt: number}} Frame
 *
 * @typedef {object} Thread
 * @property {number} number
 * @property {string} name
 * @property {number[]} stack Oldest cell first.
 * @property {Frame[]} frames Outermost first.
 * @property {number} address Where it stands while another has the turn.
 * @property {boolean} isWaiting
 *
 * @typedef {{popped: number[], overwritten: number, frame: Frame | undefined, thread: Thread, left: [number, boolean]}} Undo
 *
 * @typedef {object} Instruction
 * @property {string} text
 * @property {string | null} remark
 * @property {number} takes How many operands it pops.
 * @property {number | null} callee
 * @property {string | null} entryOf
 * @property {Place | null} place
 * @property {Place | null} statement The statement or the test that begins with it, if one does.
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
 * @property {[number, number, number, number][]} turns The time, the thread that takes over, where the one before stands, and 1 if that waits.
 * @property {[number, number[]][]} spawned For each thread but main, its procedure and its first cells.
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
    /** @type {Thread} The one whose turn it is. */
    this.thread = { number: 0, name: "main", stack: [], frames: [], address: 0, isWaiting: false };
    /** All that have been started, by number. */
    this.threads = [this.thread];
    this.turns = new Map(run.turns.map((turn) => [turn[0], turn]));
    /** @type {number[]} */
    this.output = [];
    /** @type {Undo[]} */
    this.undos = [];
  }

  get stack() {
    return this.thread.stack;
  }

  get frames() {
    return this.thread.frames;
  }

  /**
   * Looks at the thread that took the latest step, which may have lost the turn since.
   * @template Result
   * @param {() => Result} look
   * @returns {Result}
   */
  asLatestThread(look) {
    const { thread } = this;
    this.thread = this.undos.at(-1)?.thread ?? thread;
    const result = look();
    this.thread = thread;
    return result;
  }

  /**
   * The address of the instruction that runs once `time` steps have.
   * @param {number} time
   * @returns {number}
   */
  addressAt(time) {
    return time < this.run.steps.length ? this.run.steps[time][0] : this.run.lastAddress;
  }

  /** @returns {Instruction | undefined} The instruction that runs next. */
  next() {
    return this.run.code[this.addressAt(this.time)];
  }

  /**
   * @param {number} time
   * @returns {boolean} Whether a statement begins then, or goes on after its call.
   */
  beginsStatement(time) {
    if (time <= 0 || time >= this.run.steps.length || this.turns.has(time)) return true;
    return this.run.code[this.addressAt(time)].statement !== null || this.run.code[this.addressAt(time - 1)].text === "RET";
  }

  /**
   * @param {number} time
   * @returns {Place | null} The statement that is under way then.
   */
  statementAt(time) {
    const address = this.addressAt(time);
    const next = this.run.code[address];
    if (!next) return null;
    if (["STMT", "ATOMIC"].includes(next.text)) return next.place;
    return this.run.code.findLast((it, at) => at <= address && it.statement !== null)?.statement ?? null;
  }

  /**
   * @param {number} index Counts the variables, and then the stack.
   * @returns {string}
   */
  valueAt(index) {
    return this.run.values[index < this.variables.length ? this.variables[index] : this.stack[index - this.variables.length]];
  }

  /**
   * @param {Frame} frame
   * @returns {string} As `fib(n = 3)`.
   */
  describe({ procedure, start }) {
    const parameters = procedure.variables.slice(0, procedure.parameters);
    return `${procedure.name}(${parameters.map((it) => `${it.name} = ${this.valueAt(start + it.address)}`).join(", ")})`;
  }

  /**
   * @param {number} index Counts the variables, and then the stack.
   * @param {Instruction | undefined} at The instruction whose scope applies.
   * @returns {string | undefined} The name of the cell, as `x` or `a[3]`.
   */
  nameOf(index, at) {
    const frame = index < this.variables.length ? undefined : this.frames.findLast((it) => it.start <= index);
    const address = index - (frame?.start ?? 0);
    const owner = (frame?.procedure.variables ?? this.run.globals).findLast((variable) => variable.address <= address);
    if (owner && address < owner.address + (owner.length ?? 1)) {
      return owner.length === null ? owner.name : `${owner.name}[${address - owner.address}]`;
    }
    const offset = at?.place?.offset ?? -1;
    return this.run.bindings.findLast((it) => it.address === index && it.start <= offset && offset <= it.end)?.name;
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
    if (text.startsWith("SPAWN")) this.spawn(address);
    const { thread } = this;
    this.undos.push({ popped, overwritten, frame: text === "RET" ? this.frames.pop() : undefined, thread, left: [thread.address, thread.isWaiting] });
    const turn = this.turns.get(this.time);
    if (turn) {
      thread.address = turn[2];
      thread.isWaiting = turn[3] === 1;
      this.thread = this.threads[turn[1]];
    }
  }

  /** @param {number} calledAt */
  spawn(calledAt) {
    const number = this.threads.length;
    const [index, cells] = this.run.spawned[number - 1];
    const procedure = this.run.procedures[index];
    const shown = cells.slice(0, procedure.parameters).map((value) => this.run.values[value]);
    const frames = [{ procedure, start: this.variables.length, calledAt }];
    this.threads.push({ number, name: `${procedure.name}(${shown.join(", ")})`, stack: [...cells], frames, address: procedure.entry, isWaiting: false });
  }

  backward() {
    const [address, kept, cell, value] = this.run.steps[--this.time];
    const { popped, overwritten, frame, thread, left } = /** @type {Undo} */ (this.undos.pop());
    this.thread = thread;
    [thread.address, thread.isWaiting] = left;
    if (this.run.code[address].text.startsWith("SPAWN")) this.threads.pop();
    if (frame) this.frames.push(frame);
    if (this.run.code[address].callee !== null) this.frames.pop();
    if (cell >= 0) this.exchange(cell, overwritten);
    else if (value >= 0) this.output.pop();
    this.stack.length = kept - this.variables.length;
    for (const value of popped) this.stack.push(value);
  }
}
