// What has just happened, in words, read off the steps' records.

/* global byId, grouped, addressText, NONE */
/* exported tellStory */

/**
 * @param {Replay} replay
 * @param {Step} step
 * @returns {string[]} What it wrote or printed, if anything.
 */
function effectsOf(replay, { address, cell, value }) {
  const { code, values } = replay.run;
  if (cell !== NONE) {
    const name = replay.nameOf(cell, code[address]) ?? `cell ${cell}`;
    return [`set ${name} to ${values[value]}`];
  }
  return value === NONE ? [] : [`printed ${values[value]}`];
}

/**
 * @param {Replay} replay
 * @param {number[]} cells
 * @returns {string} As `2 and 3`.
 */
function listOf(replay, cells) {
  return cells.map((value) => replay.run.values[value]).join(" and ");
}

/**
 * @param {Replay} replay
 * @returns {string} As `fib(n = 3)`.
 */
function newestCall(replay) {
  return replay.describe(replay.frames[replay.frames.length - 1]);
}

/**
 * @param {string} subject
 * @param {string[]} actions
 * @returns {string}
 */
function sentence(subject, actions) {
  return `${subject} ${actions.join(", ") || "changed nothing"}.`;
}

/**
 * @param {Replay} replay
 * @returns {string[]} What the latest step did to the stack.
 */
function stackActions(replay) {
  const { address, pushed } = replay.steps[replay.time - 1];
  const { popped, frame } = replay.undos[replay.time - 1];
  if (replay.run.code[address].callee !== null) return [`made a frame for ${newestCall(replay)}`];
  if (frame) return [`dropped the frame of ${frame.procedure.name}`, `pushed its result ${listOf(replay, pushed)}`];
  const actions = [];
  if (popped.length > 0) actions.push(`popped ${listOf(replay, popped)}`);
  if (pushed.length > 0) actions.push(`pushed ${listOf(replay, pushed)}`);
  return actions;
}

/**
 * @param {Replay} replay
 * @returns {string} As `ADD popped 2 and 3, pushed 5.`
 */
function storyOfInstruction(replay) {
  const step = replay.steps[replay.time - 1];
  const { text } = replay.run.code[step.address];
  const actions = [...stackActions(replay), ...effectsOf(replay, step)];

  // Where its own thread goes on, even if another has the turn.
  const next = replay.turns.get(replay.time)?.leftAt ?? replay.addressAt(replay.time);
  const hasJumped = next !== step.address + 1 && next < replay.run.code.length;
  if (text.startsWith("AWAIT") && next < step.address) actions.push("must wait");
  if (hasJumped) actions.push(`went to ${addressText(next)}`);
  else if (text.startsWith("JMPZ")) actions.push("did not jump");
  return sentence(text, actions);
}

/**
 * @param {Replay} replay
 * @param {number} since The time at which the statement began.
 * @returns {string} As `Line 3 set x to 5.`
 */
function storyOfStatement(replay, since) {
  const { run, time } = replay;
  const steps = replay.steps.slice(since, time);
  const actions = steps.flatMap((step) => effectsOf(replay, step));

  const last = steps[steps.length - 1];
  const { frame } = replay.undos[time - 1];
  if (run.code[last.address].callee !== null) actions.push(`called ${newestCall(replay)}`);
  if (frame) actions.push(`returned ${run.values[last.pushed[0]]} from ${frame.procedure.name}`);

  // A read is worth telling only if the thread lost its turn before it did anything else.
  const isCutShort = replay.turns.has(time);
  let hasTested = false;
  for (const { address, pushed } of steps) {
    const { text, remark } = run.code[address];
    const result = run.values[pushed[0]];
    const isRead = /^GETA? /.test(text);
    if (text.startsWith("SPAWN")) actions.push(`started thread ${result}`);
    if (isRead && isCutShort && actions.length === 0) actions.push(`read ${result} from ${remark}`);
    if (text.startsWith("JMPZ") || text.startsWith("AWAIT")) hasTested = true;
  }

  const place = replay.statementAt(since);
  if (!place) return sentence("That", actions);
  if (hasTested && actions.length === 0) {
    const condition = run.source?.[place.line - 1].slice(place.from, place.to);
    actions.push(`tested ${condition}`);
  }
  return sentence(`Line ${place.line}`, actions);
}

/**
 * @param {Replay} replay
 * @param {boolean} isLecture
 * @param {number} since The time at which the latest move began.
 * @returns {string}
 */
function storyOfMove(replay, isLecture, since) {
  if (replay.time === 0) return "Nothing has run yet. Press Step or →.";
  return replay.asLatestThread(() => {
    const story = isLecture ? storyOfStatement(replay, since) : storyOfInstruction(replay);
    const hasThreads = replay.run.spawned.length > 0;
    return hasThreads ? `Thread ${replay.thread.number}: ${story}` : story;
  });
}

/**
 * @param {Replay} replay
 * @returns {boolean}
 */
function isAtFault(replay) {
  return replay.run.fault !== null && replay.time === replay.steps.length;
}

/** @param {Replay} replay Says so if its run ends in a fault, or was cut. */
function drawNotice(replay) {
  const { fault, isCut } = replay.run;
  const notice = byId("notice");
  if (fault && isAtFault(replay)) {
    const help = fault.hint ? ` Help: ${fault.hint}` : "";
    notice.textContent = `Stopped at the marked place: ${fault.message}.${help}`;
  } else if (fault) {
    notice.textContent = "This run stops early. Press End to see why.";
  } else if (isCut) {
    notice.textContent = `The run was cut: this page holds its first ${grouped(replay.steps.length)} steps of the machine.`;
  }
  notice.hidden = !fault && !isCut;
  notice.classList.toggle("fault", isAtFault(replay));
  document.body.classList.toggle("faulted", isAtFault(replay));
}

/**
 * @param {Replay} replay
 * @param {boolean} isLecture
 * @param {number} since The time at which the latest move began.
 */
function tellStory(replay, isLecture, since) {
  const next = replay.next();
  const hasFaulted = isAtFault(replay);
  let story = storyOfMove(replay, isLecture, since);
  if (replay.turns.has(replay.time) && !hasFaulted) story += ` It is thread ${replay.thread.number}'s turn.`;
  if (!next) story += " The program has ended.";
  else if (!isLecture && !hasFaulted) story += ` Next: ${next.text}.`;
  byId("story").textContent = story;
  byId("story").hidden = hasFaulted;

  drawNotice(replay);
  const showsFinalState = !next && replay.run.showsState;
  byId("variables-title").textContent = showsFinalState ? "The final state" : "Variables";
}
