// What has just happened, in words, read off the steps' records.

/* global byId, grouped */
/* exported tellStory */

/**
 * @param {Replay} replay
 * @param {number[]} step
 * @returns {string} What it wrote or printed, if anything.
 */
function effectOf(replay, [address, , cell, value]) {
  const { code, values } = replay.run;
  if (cell >= 0) return `set ${replay.nameOf(cell, code[address]) ?? `cell ${cell}`} to ${values[value]}`;
  return value >= 0 ? `printed ${values[value]}` : "";
}

/**
 * @param {Replay} replay
 * @returns {string}
 */
function storyOfInstruction(replay) {
  const step = replay.run.steps[replay.time - 1];
  const [address, , , , ...pushed] = step;
  const { text, callee } = replay.run.code[address];
  const { popped, frame } = replay.undos[replay.time - 1];
  const list = (/** @type {number[]} */ cells) => cells.map((it) => replay.run.values[it]).join(" and ");
  const next = replay.turns.get(replay.time)?.[2] ?? replay.addressAt(replay.time);
  const deeds = [];
  if (callee !== null) deeds.push(`made a frame for ${replay.describe(replay.frames[replay.frames.length - 1])}`);
  else if (frame) deeds.push(`dropped the frame of ${frame.procedure.name}`, `pushed its result ${list(pushed)}`);
  else deeds.push(popped.length ? `popped ${list(popped)}` : "", pushed.length ? `pushed ${list(pushed)}` : "");
  deeds.push(effectOf(replay, step));
  if (text.startsWith("AWAIT") && next < address) deeds.push("must wait");
  if (next !== address + 1 && next < replay.run.code.length) deeds.push(`went to ${String(next).padStart(3, "0")}`);
  else if (text.startsWith("JMPZ")) deeds.push("did not jump");
  return `${text} ${deeds.filter(Boolean).join(", ") || "changed nothing"}.`;
}

/**
 * @param {Replay} replay
 * @param {number} since
 * @returns {string}
 */
function storyOfStatement(replay, since) {
  const { run, time } = replay;
  const steps = run.steps.slice(since, time);
  const last = steps[steps.length - 1];
  const { frame } = replay.undos[time - 1];
  const place = replay.statementAt(since);
  const deeds = steps.map((step) => effectOf(replay, step)).filter(Boolean);
  if (run.code[last[0]].callee !== null) deeds.push(`called ${replay.describe(replay.frames[replay.frames.length - 1])}`);
  if (frame) deeds.push(`returned ${run.values[last[4]]} from ${frame.procedure.name}`);
  const texts = steps.map(([address]) => run.code[address].text);
  const isCutShort = replay.turns.has(time);
  for (const [address, , , , value] of steps) {
    const { text, remark } = run.code[address];
    if (text.startsWith("SPAWN")) deeds.push(`started thread ${run.values[value]}`);
    else if (isCutShort && !deeds.length && /^GETA? /.test(text)) deeds.push(`read ${run.values[value]} from ${remark}`);
  }
  if (place && !deeds.length && texts.some((text) => /^(JMPZ|AWAIT)/.test(text))) {
    deeds.push(`tested ${run.source?.[place.line - 1].slice(place.from, place.to)}`);
  }
  return `${place ? `Line ${place.line}` : "That"} ${deeds.join(", ") || "changed nothing"}.`;
}

/**
 * @param {Replay} replay
 * @param {boolean} isLecture
 * @param {number} since The time at which the latest move began.
 */
function tellStory(replay, isLecture, since) {
  const { fault, isCut, steps } = replay.run;
  const next = replay.next();
  const hasFaulted = fault !== null && replay.time === steps.length;
  let story = "Nothing has run yet. Press Step or →.";
  if (replay.time > 0) story = replay.asLatestThread(() => {
    const thread = replay.run.spawned.length ? `Thread ${replay.thread.number}: ` : "";
    return thread + (isLecture ? storyOfStatement(replay, since) : storyOfInstruction(replay));
  });
  if (replay.turns.has(replay.time) && !hasFaulted) story += ` It is thread ${replay.thread.number}'s turn.`;
  if (!next) story += " The program has ended.";
  else if (!isLecture && !hasFaulted) story += ` Next: ${next.text}.`;
  byId("story").textContent = story;
  byId("story").hidden = hasFaulted;

  const notice = byId("notice");
  if (hasFaulted) notice.textContent = `Stopped at the marked place: ${fault.message}.${fault.hint ? ` Help: ${fault.hint}` : ""}`;
  else if (fault) notice.textContent = "This run stops early. Press End to see why.";
  else if (isCut) notice.textContent = `The run was cut: this page holds its first ${grouped(steps.length)} steps of the machine.`;
  notice.hidden = !fault && !isCut;
  notice.classList.toggle("fault", hasFaulted);
  document.body.classList.toggle("faulted", hasFaulted);
  byId("variables-title").textContent = next || !replay.run.showsState ? "Variables" : "The final state";
}
