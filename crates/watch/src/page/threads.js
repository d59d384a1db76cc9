// Where each thread stands, and whose turn it is.

/* global element, byId, grouped */
/* exported drawThreads, threadsByLine */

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
  for (const thread of replay.run.spawned.length ? replay.threads : []) {
    const line = nextOf(replay, thread)?.place?.line;
    if (line !== undefined && (lines.get(line)?.length ?? 0) < MOST_THREADS) lines.set(line, [...(lines.get(line) ?? []), thread.number]);
  }
  return lines;
}

/** @param {Replay} replay */
function drawThreads(replay) {
  const bar = byId("threads");
  bar.hidden = replay.run.spawned.length === 0;
  const isStuck = replay.time === replay.run.steps.length && Boolean(replay.run.fault?.message.startsWith("deadlock"));
  const worthShowing = replay.threads.length > MOST_THREADS ? replay.threads.filter((thread) => nextOf(replay, thread)) : replay.threads;
  const shown = worthShowing.filter((thread, position) => position < MOST_THREADS || thread === replay.thread);
  const chips = shown.map((thread) => {
    const next = nextOf(replay, thread);
    const hasTurn = thread === replay.thread && next !== undefined && !isStuck;
    const doing = hasTurn ? "has the turn" : thread.isWaiting || isStuck ? "waits" : "ready";
    const status = next ? doing + (next.place ? `, line ${next.place.line}` : "") : "ended";
    const chip = element("span", "thread", element("span", "badge", String(thread.number)), ` ${thread.name} `, element("span", "remark", status));
    chip.classList.toggle("current", hasTurn);
    return chip;
  });
  const more = worthShowing.length - shown.length;
  bar.replaceChildren(...chips, more > 0 ? `… ${grouped(more)} more` : "");
  byId("stack-title").textContent = bar.hidden ? "Stack" : `Stack of thread ${replay.thread.number}`;
}
