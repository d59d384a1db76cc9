// The buttons, the slider and the keys.

/* global byId, grouped, drawThreads, tellStory, Replay, Listings, Memory */

/** A faster run takes several steps for each drawing. */
const MOST_DRAWINGS_PER_SECOND = 25;

/** The source's pane is as wide as its longest line, within these numbers of characters. */
const FEWEST_COLUMNS = 24;
const MOST_COLUMNS = 90;

/** @type {Run} */
const run = JSON.parse(byId("run").textContent ?? "");
const replay = new Replay(run);
const listings = new Listings(replay);
const memory = new Memory(replay);
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const speed = /** @type {HTMLSelectElement} */ (byId("speed"));
const total = run.steps.length;

/** @type {number[]} The times at which the lecture view stops. */
const statementTimes = [];
for (let time = 0; time <= total; time++) {
  if (replay.beginsStatement(time)) statementTimes.push(time);
}

/** @type {number | undefined} The timer, while the run plays. */
let player;

/** In the lecture view, a step is a statement and the machine is hidden. */
let isLecture = false;

/** @param {number} time */
function show(time) {
  // In the lecture view, a time within a statement is rounded down to its start.
  replay.seek(stepFrom(time + 1, -1));
  if (replay.time === total) pause();
  slider.value = String(replay.time);
  const done = isLecture ? statementTimes.indexOf(replay.time) : replay.time;
  const all = isLecture ? statementTimes.length - 1 : total;
  byId("counter").textContent = `step ${grouped(done)} of ${grouped(all)}`;
  for (const id of ["start", "back"]) byId(id).toggleAttribute("disabled", replay.time === 0);
  for (const id of ["step", "line", "end"]) byId(id).toggleAttribute("disabled", replay.time === total);
  const since = stepFrom(replay.time, -1);
  tellStory(replay, isLecture, since);
  drawThreads(replay);
  memory.draw(isLecture, since);
  listings.draw(isLecture);
  if (!isLecture) memory.drawStack();
}

/**
 * @param {number} time
 * @param {1 | -1} direction
 * @returns {number} The time one step away.
 */
function stepFrom(time, direction) {
  let reached = time + direction;
  while (isLecture && !replay.beginsStatement(reached)) reached += direction;
  return Math.max(0, Math.min(reached, total));
}

/** @param {number} time */
function goTo(time) {
  pause();
  show(time);
}

function pause() {
  clearInterval(player);
  player = undefined;
  byId("play").textContent = "Play";
}

/** @param {number} steps */
function advance(steps) {
  let time = replay.time;
  for (let step = 0; step < steps; step++) time = stepFrom(time, 1);
  show(time);
}

function play() {
  pause();
  if (replay.time === total) show(0);
  const stepsPerSecond = Number(speed.value);
  const drawingsPerSecond = Math.min(stepsPerSecond, MOST_DRAWINGS_PER_SECOND);
  player = window.setInterval(() => advance(stepsPerSecond / drawingsPerSecond), 1000 / drawingsPerSecond);
  byId("play").textContent = "Pause";
}

/**
 * @param {number} time
 * @returns {number | undefined}
 */
function lineAt(time) {
  return run.code[replay.addressAt(time)]?.place?.line;
}

/**
 * @param {number} time
 * @returns {boolean} Whether the run comes to a line then: a new one, or the same again.
 */
function beginsLine(time) {
  if (!run.source || time === 0) return true;
  const hasJumpedBack = replay.addressAt(time) <= replay.addressAt(time - 1);
  return hasJumpedBack || lineAt(time) !== lineAt(time - 1);
}

/** @param {1 | -1} direction */
function moveByLine(direction) {
  let time = replay.time + direction;
  while (time > 0 && time < total) {
    const canBeShown = !isLecture || replay.beginsStatement(time);
    if (canBeShown && beginsLine(time)) break;
    time += direction;
  }
  goTo(time);
}

/**
 * Goes to the next time at which `isWanted` holds, starting over at the end.
 * @param {(time: number) => boolean} isWanted
 */
function goToNext(isWanted) {
  for (let distance = 1; distance <= total + 1; distance++) {
    const time = (replay.time + distance) % (total + 1);
    if (isWanted(time)) return goTo(time);
  }
  byId("story").textContent = "That does not run in this recording.";
}

/** @param {boolean} isDark */
function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  byId("theme").textContent = isDark ? "Light" : "Dark";
}

/** @param {boolean} wantsLecture */
function setView(wantsLecture) {
  isLecture = wantsLecture && run.source !== null;
  document.body.classList.toggle("lecture", isLecture);
  byId("lecture").setAttribute("aria-pressed", String(isLecture));
  byId("machine").setAttribute("aria-pressed", String(!isLecture));
  goTo(replay.time);
}

/** @type {{button?: string, key?: string, act: () => void}[]} */
const actions = [
  { button: "start", key: "Home", act: () => goTo(0) },
  { button: "back", key: "ArrowLeft", act: () => goTo(stepFrom(replay.time, -1)) },
  { button: "play", key: " ", act: () => (player === undefined ? play() : pause()) },
  { button: "step", key: "ArrowRight", act: () => goTo(stepFrom(replay.time, 1)) },
  { button: "line", key: "ArrowDown", act: () => moveByLine(1) },
  { key: "ArrowUp", act: () => moveByLine(-1) },
  { button: "end", key: "End", act: () => goTo(total) },
  { button: "machine", key: "m", act: () => setView(false) },
  { button: "lecture", key: "l", act: () => setView(true) },
  { button: "theme", act: () => setTheme(document.documentElement.dataset.theme !== "dark") },
];
for (const { button, act } of actions) {
  if (button) byId(button).addEventListener("click", act);
}
document.addEventListener("keydown", (event) => {
  const action = actions.find(({ key }) => key === event.key);
  if (!action || event.target === speed || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  action.act();
});
// Some browsers press the focused button when Space is released.
document.addEventListener("keyup", (event) => {
  if (event.key === " " && event.target !== speed) event.preventDefault();
});

slider.max = String(total);
slider.addEventListener("input", () => goTo(Number(slider.value)));
speed.addEventListener("change", () => {
  speed.blur();
  if (player !== undefined) play();
});

byId("source").addEventListener("click", (event) => {
  const line = listings.source.indexAt(event) + 1;
  if (line > 0) goToNext((time) => lineAt(time) === line && beginsLine(time));
});
byId("code").addEventListener("click", (event) => {
  const address = listings.code.indexAt(event);
  if (address >= 0) goToNext((time) => replay.addressAt(time) === address);
});
document.addEventListener("mouseover", (event) => {
  const row = event.target instanceof Element ? event.target.closest("[data-line]") : null;
  listings.hover(Number(row?.getAttribute("data-line") ?? 0));
});
window.addEventListener("resize", () => show(replay.time));

// Inside the playground, that chooses the theme, and may ask for a view.
window.addEventListener("message", (event) => {
  if (event.source !== window.parent) return;
  document.body.classList.add("embedded");
  setTheme(Boolean(event.data.isDark));
  if (event.data.isLecture) setView(true);
});

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
prefersDark.addEventListener("change", () => setTheme(prefersDark.matches));
setTheme(prefersDark.matches);
document.title = `${run.title} on the comm machine`;
byId("title").textContent = run.title;
byId("lecture").toggleAttribute("disabled", run.source === null);
byId("source-section").hidden = run.source === null;
byId("output-section").hidden = run.showsState;

// The style sheet sizes the panes and the lecture's type by what they hold.
const lines = run.source ?? [];
const widest = lines.reduce((most, line) => Math.max(most, line.length), FEWEST_COLUMNS);
document.body.style.setProperty("--columns", String(Math.min(widest, MOST_COLUMNS)));
document.body.style.setProperty("--lines", String(Math.max(lines.length, 1)));
document.body.style.setProperty("--digits", String(String(lines.length).length));
setView(location.hash === "#lecture");
