// The buttons, the slider and the keys.

/* global byId, Replay, Panes */

/** @type {Run} */
const run = JSON.parse(byId("run").textContent ?? "");
const replay = new Replay(run);
const panes = new Panes(replay);
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const speed = /** @type {HTMLSelectElement} */ (byId("speed"));
const total = run.steps.length;

/** @type {number | undefined} The timer, while the run plays. */
let player;

/** @param {number} time */
function show(time) {
  replay.seek(time);
  if (replay.time === total) pause();
  slider.value = String(replay.time);
  byId("counter").textContent = `step ${replay.time.toLocaleString("en")} of ${total.toLocaleString("en")}`;
  for (const id of ["start", "back"]) byId(id).toggleAttribute("disabled", replay.time === 0);
  for (const id of ["step", "line", "end"]) byId(id).toggleAttribute("disabled", replay.time === total);
  panes.draw();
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

function play() {
  pause();
  if (replay.time === total) show(0);
  const perSecond = Number(speed.value);
  const ticks = Math.min(perSecond, 25);
  player = window.setInterval(() => show(replay.time + Math.round(perSecond / ticks)), 1000 / ticks);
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
  return !run.source || time === 0 || lineAt(time) !== lineAt(time - 1) || replay.addressAt(time) <= replay.addressAt(time - 1);
}

/** @param {1 | -1} direction */
function moveByLine(direction) {
  let time = replay.time + direction;
  while (time > 0 && time < total && !beginsLine(time)) time += direction;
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

/** @type {{button?: string, key?: string, act: () => void}[]} */
const actions = [
  { button: "start", key: "Home", act: () => goTo(0) },
  { button: "back", key: "ArrowLeft", act: () => goTo(replay.time - 1) },
  { button: "play", key: " ", act: () => (player === undefined ? play() : pause()) },
  { button: "step", key: "ArrowRight", act: () => goTo(replay.time + 1) },
  { button: "line", key: "ArrowDown", act: () => moveByLine(1) },
  { key: "ArrowUp", act: () => moveByLine(-1) },
  { button: "end", key: "End", act: () => goTo(total) },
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
document.addEventListener("keyup", (event) => event.key === " " && event.target !== speed && event.preventDefault());

slider.max = String(total);
slider.addEventListener("input", () => goTo(Number(slider.value)));
speed.addEventListener("change", () => {
  speed.blur();
  if (player !== undefined) play();
});

byId("source").addEventListener("click", (event) => {
  const line = panes.source.indexAt(event) + 1;
  if (line > 0) goToNext((time) => lineAt(time) === line && beginsLine(time));
});
byId("code").addEventListener("click", (event) => {
  const address = panes.code.indexAt(event);
  if (address >= 0) goToNext((time) => replay.addressAt(time) === address);
});
document.addEventListener("mouseover", (event) => {
  const row = event.target instanceof Element ? event.target.closest("[data-line]") : null;
  panes.hover(Number(row?.getAttribute("data-line") ?? 0));
});
window.addEventListener("resize", () => panes.draw());

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
prefersDark.addEventListener("change", () => setTheme(prefersDark.matches));
setTheme(prefersDark.matches);
document.title = `${run.title} on the comm machine`;
byId("title").textContent = run.title;
show(0);
