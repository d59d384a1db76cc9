// Where each thread stands, and whose turn it is.

/* global element, byId, grouped */
/* exported drawThreads, threadsByLine */

/** The most threads that are shown in the bar, or beside one source line. */
const MOST_THREADS = 12;

/**
 * @param {Replay} replay
 * @param {Thread} thread
 * @returns {Instruction | undefined} Its next instruction, unless it has ended.
 */
function nextOf(replay, thread) {
  return thread === replay.thread ? replay.next() : replay.run.code[thread.address];
}

/**
 * @param {Replay} replay
 * @returns {Map<number, number[]>} For each source line, the numbers of the threads that stand there.
 */
function threadsByLine(replay) {
  const lines = new Map();
  if (replay.run.spawned.length === 0) return lines;
  for (const thread of replay.threads) {
    const line = nextOf(replay, thread)?.place?.line;
    if (line === undefined) continue;
    const numbers = lines.get(line) ?? [];
    if (numbers.length < MOST_THREADS) numbers.push(thread.number);
    lines.set(line, numbers);
  }
  return lines;
}

/**
 * @param {Replay} replay
 * @param {Thread} thread
 * @returns {HTMLElement} Its entry in the bar.
 */
function threadChip(replay, thread) {
  const next = nextOf(replay, thread);
  const isAtEnd = replay.time === replay.steps.length;
  const isDeadlocked = isAtEnd && Boolean(replay.run.fault?.isDeadlock);
  const hasTurn = thread === replay.thread && next !== undefined && !isDeadlocked;

  let status = "ready";
  if (!next) status = "ended";
  else if (hasTurn) status = "has the turn";
  else if (thread.isWaiting || isDeadlocked) status = "waits";
  if (next?.place) status += `, line ${next.place.line}`;

  const badge = element("span", "badge", String(thread.number));
  const chip = element("span", "thread", badge, ` ${thread.name} `, element("span", "remark", status));
  chip.classList.toggle("current", hasTurn);
  return chip;
}

/** @param {Replay} replay */
function drawThreads(replay) {
  let candidates = replay.threads;
  // Where there is no room for all, those that have ended are left out.
  if (candidates.length > MOST_THREADS) candidates = candidates.filter((thread) => nextOf(replay, thread));
  const shown = candidates.filter((thread, position) => position < MOST_THREADS || thread === replay.thread);
  const chips = shown.map((thread) => threadChip(replay, thread));
  const more = candidates.length - shown.length;

  const bar = byId("threads");
  bar.hidden = replay.run.spawned.length === 0;
  bar.replaceChildren(...chips, more > 0 ? `… ${grouped(more)} more` : "");
  byId("stack-title").textContent = bar.hidden ? "Stack" : `Stack of thread ${replay.thread.number}`;
}
