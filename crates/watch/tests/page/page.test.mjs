// Drives the page that `commvm --html` writes, in headless Chromium.
// COMMVM names the binary, and CHROMIUM the browser if it is not `chromium` on the PATH.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../../../..", import.meta.url));
const commvm = process.env.COMMVM ?? join(root, "target/debug/commvm");
const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath });
const folder = mkdtempSync(join(tmpdir(), "comm-page-"));

after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const example = (path) => readFileSync(join(root, "programs", path), "utf8");

/** Records a program and opens its page. Any error, dialog or request fails the test. */
async function open(t, name, source, colorScheme = "light") {
  writeFileSync(join(folder, name), source);
  const html = join(folder, `${encodeURIComponent(t.name)}.html`);
  assert.ifError(spawnSync(commvm, [name, "--html", html], { cwd: folder }).error);
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, colorScheme });
  const surprises = [];
  page.on("pageerror", (error) => surprises.push(error.message));
  page.on("dialog", (dialog) => surprises.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.isNavigationRequest() || surprises.push(request.url()));
  t.after(() => assert.deepEqual(surprises, []));
  await page.goto(pathToFileURL(html).href);
  return page;
}

const cells = (page, selector = ".cell") =>
  page.locator(`main ${selector}`).evaluateAll((rows) => rows.map((row) => [...row.children].map((part) => part.textContent).join("|")));

test("keys step forwards and backwards, and changes are marked", async (t) => {
  const page = await open(t, "collatz.comm", example("comm/collatz.comm"));
  await page.keyboard.press("ArrowRight");
  assert.deepEqual(await cells(page, ".changed"), ["top|27"]);
  await page.keyboard.press("ArrowRight");
  assert.deepEqual(await cells(page, ".changed"), ["n|27"]);
  assert.equal(await page.textContent("#story"), "SET 0 popped 27, set n to 27. Next: PUSH 0.");
  await page.keyboard.press("ArrowDown");
  assert.match(await page.textContent("#source .linked"), /while n > 1 do/);
  assert.equal(await page.textContent("#source mark"), "n");
  await page.keyboard.press("End");
  assert.equal(await page.textContent("#output"), "111");
  await page.keyboard.press("ArrowLeft");
  assert.equal(await page.textContent("#output"), "Nothing printed.");
  await page.keyboard.press("Home");
  assert.equal(await page.textContent("#variables"), "None in scope.");
});

test("the mouse plays, slides, and links source to bytecode", async (t) => {
  const page = await open(t, "collatz.comm", example("comm/collatz.comm"));
  await page.hover("#source .row >> text=3 * n + 1");
  assert.equal(await page.locator("#code .hovered").count(), 6);
  await page.click("#source .row >> text=n := n / 2");
  assert.ok((await cells(page)).includes("n|82"));
  await page.click("#code .row >> text=MUL");
  assert.match(await page.textContent("#code .current"), /MUL/);
  await page.locator("#slider").fill("1000");
  await page.click("#back");
  assert.match(await page.textContent("#counter"), /^step 999 of/);
  await page.selectOption("#speed", "10000");
  await page.click("#play");
  await page.waitForSelector("text=The program has ended.");
  assert.equal(await page.textContent("#play"), "Play");
});

test("frames come and go, in either direction", async (t) => {
  const page = await open(t, "fibonacci.borneo", example("borneo/fibonacci.borneo"));
  await page.locator("#slider").fill("20");
  const view = async () => [await page.locator("#stack .heading").allTextContents(), await cells(page)];
  const first = await view();
  assert.deepEqual(first[0], ["fib(n = 8)from line 13", "fib(n = 9)from line 13", "fib(n = 10)from line 6"]);
  assert.ok(first[1].includes("n|10"));
  await page.click("#end");
  assert.deepEqual((await view())[0], []);
  await page.locator("#slider").fill("20");
  assert.deepEqual(await view(), first);
});

test("a fault is shown at its instruction", async (t) => {
  const page = await open(t, "fault.smallc", "array a[2]; var i = 2;\na[i] = 1;");
  await page.keyboard.press("End");
  assert.match(await page.textContent("#notice.fault"), /index 2 is out of bounds/);
  assert.match(await page.textContent("#code .current"), /SETA/);
  assert.deepEqual(await cells(page, ".taken"), ["top|1", "|2"]);
  assert.deepEqual(await cells(page, ".elements .cell"), ["0|?", "1|?"]);
  assert.doesNotMatch(await page.innerText("main"), /final state/);
});

test("the top of the stack stands beside the next instruction", async (t) => {
  const page = await open(t, "collatz.comm", example("comm/collatz.comm"));
  await page.click("#code .row >> text=MOD");
  const [instruction, top] = [await page.locator("#code .current").boundingBox(), await page.locator(".taken").first().boundingBox()];
  assert.ok(Math.abs(instruction.y - top.y) < 2 && top.x - (instruction.x + instruction.width) < 30);
});

test("no source line is clipped, at any width", async (t) => {
  const page = await open(t, "primes.borneo", example("borneo/primes.borneo"));
  for (const width of [390, 1280, 1920]) {
    await page.setViewportSize({ width, height: 800 });
    for (const view of ["#machine", "#lecture"]) {
      await page.click(view);
      assert.ok(await page.locator("#source").evaluate((pane) => pane.scrollWidth <= pane.clientWidth && pane.clientWidth > 350), `${view} at ${width}`);
    }
  }
});

test("the lecture view takes a statement a step, and shows no bytecode", async (t) => {
  const page = await open(t, "p.borneo", "main { int x y ; x := 2 + 1 ; y := call f(x) ; }\nint f(int n) { if n > 0 then return n * n ; fi }");
  await page.keyboard.press("l");
  assert.equal(await page.isVisible("#code"), false);
  const stories = [];
  for (let step = 0; step < 5; step++) {
    await page.keyboard.press("ArrowRight");
    stories.push(await page.textContent("#story"));
  }
  assert.deepEqual(stories, ["Line 1 set x to 3.", "Line 1 called f(n = 3).", "Line 2 tested n > 0.", "Line 2 returned 9 from f.", "Line 1 set y to 9. The program has ended."]);
  assert.equal(await page.textContent("#variables-title"), "The final state");
  await page.keyboard.press("ArrowLeft");
  assert.equal(await page.textContent("#source mark"), "y := call f(x)");
});

test("each thread has its stack, and the page says whose turn it is", async (t) => {
  const page = await open(t, "p.borneo", "main { int x ; atomic { spawn add(5) ; spawn add(7) ; } }\nint add(int n) {\n  x := x + n ;\n}");
  const view = async () => [await page.locator(".thread").allTextContents(), await page.textContent("#stack-title"), await cells(page)];
  await page.locator("#slider").fill("14");
  const first = await view();
  assert.deepEqual(first[0], ["0 main ended", "1 add(5) ready, line 3", "2 add(7) has the turn, line 3"]);
  assert.deepEqual([first[1], first[2].at(-1)], ["Stack of thread 2", "n|7"]);
  assert.match(await page.textContent("#story"), /^Thread 1: ADD .* It is thread 2's turn/);
  await page.click("#end");
  assert.equal((await cells(page))[0], "x|7");
  await page.locator("#slider").fill("14");
  assert.deepEqual(await view(), first);
  await page.click("#start");
  assert.equal(await page.locator(".thread").count(), 1);
});

test("a long run says that it was cut, and builds few rows", async (t) => {
  const padding = "x := x + 1 ;\n".repeat(5000);
  const page = await open(t, "long.comm", `x := 0 ;\n${padding}while x < 100000 do x := x + 1 done`);
  assert.match(await page.textContent("#notice"), /first 200,000 steps/);
  await page.keyboard.press("End");
  assert.match(await page.textContent("#source .linked"), /^5002while/);
  assert.ok((await page.locator(".row").count()) < 300);
});

test("markup in the source or its name stays text", async (t) => {
  const comment = "# </script><script>alert(1)</script><!-- <img src=x>";
  const page = await open(t, "a<b onclick=alert(2)>&amp;.comm", `${comment}\nprint 1`);
  assert.equal(await page.textContent("h1"), "a<b onclick=alert(2)>&amp;.comm");
  assert.equal(await page.textContent("#source .row"), `1${comment}`);
});

test("the theme follows the system, and the button", async (t) => {
  const page = await open(t, "empty.comm", "", "dark");
  const background = () => page.locator("body").evaluate((body) => body.ownerDocument.defaultView.getComputedStyle(body).backgroundColor);
  assert.equal(await background(), "rgb(20, 23, 28)");
  await page.click("#theme");
  assert.equal(await background(), "rgb(243, 244, 246)");
});
