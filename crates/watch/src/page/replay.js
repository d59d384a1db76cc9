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
 * @typedef {object} Step What one instruction did. A cell's index counts the variables, and then the stack.
 * @property {number} address
 * @property {number} kept The cells below this index stayed, and the others were popped.
 * @property {number[]} pushed
 * @property {number} cell The index of the variable that it wrote, or NONE.
 * @property {number} value What it wrote or printed, or NONE.
 *
 * @typedef {object} Turn A change of the running thread.
 * @property {number} nextThread
 * @property {number} leftAt Where the thread before stands.
 * @property {boolean} leftWaiting
 *
 * @typedef {object} Undo What a step destroyed.
 * @property {number[]} popped
 * @property {number} overwritten
 * @property {Frame | undefined} frame The one that it returned from.
 * @property {Thread} thread The one that took it.
 * @property {number} oldAddress That thread's.
 * @property {boolean} wasWaiting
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
 * @property {{message: string, hint: string | null, isDeadlock: boolean} | null} fault
 */

/* exported NONE, Replay */

/** Stands for a cell or a value where a step has none. */
const NONE = -1;

/**
 * @param {number[]} array A step as the run has it.
 * @returns {Step}
 */
function readStep([address, kept, cell, value, ...pushed]) {
  return { address, kept, cell, value, pushed };
}

class Replay {
  /** @param {Run} run */
  constructor(run) {
    this.run = run;
    this.steps = run.steps.map(readStep);
    /** The number of steps applied. */
    this.time = 0;
    this.variables = new Int32Array(run.variableCells);
    let filled = 0;
    for (const [value, count] of run.firstCells) {
      this.variables.fill(value, filled, filled + count);
      filled += count;
    }
    /** @type {Thread} The one whose turn it is. */
    this.thread = { number: 0, name: "main", stack: [], frames: [], address: 0, isWaiting: false };
    /** All that have been started, by number. */
    this.threads = [this.thread];
    /** @type {Map<number, Turn>} By time. */
    this.turns = new Map();
    for (const [time, nextThread, leftAt, waits] of run.turns) {
      this.turns.set(time, { nextThread, leftAt, leftWaiting: waits === 1 });
    }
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
    return time < this.steps.length ? this.steps[time].address : this.run.lastAddress;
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
    if (time <= 0 || time >= this.steps.length || this.turns.has(time)) return true;
    const previous = this.run.code[this.addressAt(time - 1)];
    const next = this.run.code[this.addressAt(time)];
    return next.statement !== null || previous.text === "RET";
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
    for (let earlier = address; earlier >= 0; earlier--) {
      const { statement } = this.run.code[earlier];
      if (statement) return statement;
    }
    return null;
  }

  /**
   * @param {number} index Counts the variables, and then the stack.
   * @returns {string}
   */
  valueAt(index) {
    const { cells, position } = this.locate(index);
    return this.run.values[cells[position]];
  }

  /**
   * @param {number} index Counts the variables, and then the stack.
   * @returns {{cells: Int32Array | number[], position: number}} Which of the two has that cell, and where.
   */
  locate(index) {
    if (index < this.variables.length) return { cells: this.variables, position: index };
    return { cells: this.stack, position: index - this.variables.length };
  }

  /**
   * @param {Frame} frame
   * @returns {string} As `fib(n = 3)`.
   */
  describe({ procedure, start }) {
    const parameters = procedure.variables.slice(0, procedure.parameters);
    const bound = parameters.map(({ name, address }) => `${name} = ${this.valueAt(start + address)}`);
    return `${procedure.name}(${bound.join(", ")})`;
  }

  /**
   * @param {number} index Counts the variables, and then the stack.
   * @param {Instruction | undefined} instruction The one whose scope applies.
   * @returns {string | undefined} The name of the cell, as `x` or `a[3]`.
   */
  nameOf(index, instruction) {
    const frame = this.frames.findLast(({ start }) => start <= index);
    const layout = frame ? frame.procedure.variables : this.run.globals;
    const address = frame ? index - frame.start : index;
    const owner = layout.findLast((variable) => variable.address <= address);
    if (owner && address < owner.address + (owner.length ?? 1)) {
      return owner.length === null ? owner.name : `${owner.name}[${address - owner.address}]`;
    }
    // Any other cell may belong to a `new` that is in scope.
    if (!instruction?.place) return undefined;
    const { offset } = instruction.place;
    const inScope = this.run.bindings.filter(({ start, end }) => start <= offset && offset <= end);
    return inScope.findLast((binding) => binding.address === index)?.name;
  }

  /**
   * @param {number} index Counts the variables, and then the stack.
   * @param {number} value
   * @returns {number} The value before.
   */
  exchange(index, value) {
    const { cells, position } = this.locate(index);
    const old = cells[position];
    cells[position] = value;
    return old;
  }

  /** @param {number} time */
  seek(time) {
    const target = Math.max(0, Math.min(time, this.steps.length));
    while (this.time < target) this.forward();
    while (this.time > target) this.backward();
  }

  forward() {
    const { address, kept, cell, value, pushed } = this.steps[this.time];
    const { callee, text } = this.run.code[address];
    const { thread } = this;
    this.time++;

    const popped = this.stack.splice(kept - this.variables.length);
    for (const value of pushed) this.stack.push(value);
    let overwritten = NONE;
    if (cell !== NONE) overwritten = this.exchange(cell, value);
    else if (value !== NONE) this.output.push(value);

    if (callee !== null) this.frames.push({ procedure: this.run.procedures[callee], start: kept, calledAt: address });
    if (text.startsWith("SPAWN")) this.spawn(address);
    const frame = text === "RET" ? this.frames.pop() : undefined;
    this.undos.push({ popped, overwritten, frame, thread, oldAddress: thread.address, wasWaiting: thread.isWaiting });

    const turn = this.turns.get(this.time);
    if (turn) {
      thread.address = turn.leftAt;
      thread.isWaiting = turn.leftWaiting;
      this.thread = this.threads[turn.nextThread];
    }
  }

  /** @param {number} calledAt */
  spawn(calledAt) {
    const number = this.threads.length;
    const [index, cells] = this.run.spawned[number - 1];
    const procedure = this.run.procedures[index];
    const shown = cells.slice(0, procedure.parameters).map((value) => this.run.values[value]);
    const frames = [{ procedure, start: this.variables.length, calledAt }];
    const name = `${procedure.name}(${shown.join(", ")})`;
    this.threads.push({ number, name, stack: [...cells], frames, address: procedure.entry, isWaiting: false });
  }

  /** Does the opposite of `forward`, in the opposite order. */
  backward() {
    this.time--;
    const { address, kept, cell, value } = this.steps[this.time];
    const { callee, text } = this.run.code[address];
    const { popped, overwritten, frame, thread, oldAddress, wasWaiting } = /** @type {Undo} */ (this.undos.pop());

    this.thread = thread;
    thread.address = oldAddress;
    thread.isWaiting = wasWaiting;

    if (frame) this.frames.push(frame);
    if (text.startsWith("SPAWN")) this.threads.pop();
    if (callee !== null) this.frames.pop();

    if (cell !== NONE) this.exchange(cell, overwritten);
    else if (value !== NONE) this.output.pop();
    this.stack.length = kept - this.variables.length;
    for (const value of popped) this.stack.push(value);
  }
}
