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
  page.locator(`#ram ${selector}`).evaluateAll((rows) => rows.map((row) => [...row.children].map((part) => part.textContent).join("|")));

test("keys step forwards and backwards, and changes are marked", async (t) => {
  const page = await open(t, "collatz.comm", example("comm/collatz.comm"));
  await page.keyboard.press("ArrowRight");
  assert.deepEqual(await cells(page, ".changed"), ["67108863|operand|27"]);
  await page.keyboard.press("ArrowRight");
  assert.deepEqual(await cells(page, ".changed"), ["0|n|27"]);
  assert.equal(await page.textContent("#story"), "SET 0 popped 27, set n to 27. Next: PUSH 0.");
  await page.keyboard.press("ArrowDown");
  assert.match(await page.textContent("#source .linked"), /while n > 1 do/);
  assert.equal(await page.textContent("#source mark"), "n");
  await page.keyboard.press("End");
  assert.equal(await page.textContent("#output"), "111");
  await page.keyboard.press("ArrowLeft");
  assert.equal(await page.textContent("#output"), "Nothing printed yet.");
  await page.keyboard.press("Home");
  assert.deepEqual((await cells(page)).map((cell) => cell.split("|")[2]), ["0", "0"]);
});

test("the mouse plays, slides, and links source to bytecode", async (t) => {
  const page = await open(t, "collatz.comm", example("comm/collatz.comm"));
  await page.hover("#source .row >> text=3 * n + 1");
  assert.equal(await page.locator("#code .hovered").count(), 6);
  await page.click("#source .row >> text=n := n / 2");
  assert.ok((await cells(page)).includes("0|n|82"));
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
  const view = async () => [await page.locator("#frames .item").allTextContents(), await cells(page)];
  const first = await view();
  assert.deepEqual(first[0], ["fib(n = 8)called on line 13", "fib(n = 9)called on line 13", "fib(n = 10)called on line 6", "main"]);
  assert.ok(first[1].includes("67108863|n|10"));
  await page.click("#end");
  assert.deepEqual((await view())[0], ["main"]);
  await page.locator("#slider").fill("20");
  assert.deepEqual(await view(), first);
});

test("a fault is shown at its instruction", async (t) => {
  const page = await open(t, "fault.smallc", "array a[2]; var i = 2;\na[i] = 1;");
  await page.keyboard.press("End");
  assert.match(await page.textContent("#notice.fault"), /index 2 is out of bounds/);
  assert.match(await page.textContent("#code .current"), /SETA/);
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
