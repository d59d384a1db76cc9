// Drives the built playground from file://, in headless Chromium.
// COMM_BIN names the folder of commc and commvm, and CHROMIUM the browser if it is not `chromium` on the PATH.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../../..", import.meta.url));
const built = join(root, "target/playground.html");
const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath });
after(() => browser.close());

const command = (name, ...options) => spawnSync(join(process.env.COMM_BIN ?? join(root, "target/debug"), name), options, { encoding: "utf8" }).stdout;
const linkTo = (fields) => `${pathToFileURL(built).href}#${new URLSearchParams(fields)}`;

/** Opens the page in a new profile. Any error, dialog or request fails the test. */
async function visit(t, url = linkTo({}), options = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...options });
  const page = await context.newPage();
  const surprises = [];
  page.on("pageerror", (error) => surprises.push(error.message));
  page.on("dialog", (dialog) => surprises.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.isNavigationRequest() || request.url().startsWith("blob:") || surprises.push(request.url()));
  t.after(() => context.close().then(() => assert.deepEqual(surprises, [])));
  await page.goto(url);
  await page.waitForSelector("body[data-ready]");
  return page;
}

const open = (t, name, text) => visit(t, linkTo({ name, text }));
const textOf = (page) => page.locator(".cm-line").allTextContents().then((lines) => lines.join("\n"));

async function use(page, tab) {
  await page.click(`#tab-${tab}`);
  await page.waitForSelector("#stop:disabled");
  return page.textContent("#result");
}

async function saved(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return download;
}

test("the page is under 4 MB", () => assert.ok(statSync(built).size < 4e6));

test("type, see an error, mend it, give an input, run, and reload", async (t) => {
  const page = await visit(t);
  await page.click("#new");
  await page.keyboard.type("print n * 2 ; n += 1");
  assert.equal(await page.textContent(".cm-lintRange-error"), "+=");
  assert.match(await page.textContent("#problems"), /Help: write n := n \+ 1/);
  assert.equal(await page.textContent(".cm-line .keyword"), "print");
  for (let count = 0; count < 4; count++) await page.keyboard.press("Backspace");
  await page.keyboard.type(":= 1");
  await page.getByLabel("n =").fill("123456789012345678901234567890");
  assert.equal(await page.textContent("#problems"), "");
  await page.keyboard.press("Enter");
  assert.equal(await page.textContent(".output > div"), "246913578024691357802469135780\n");
  await page.reload();
  await page.waitForSelector("body[data-ready]");
  assert.equal(await textOf(page), "print n * 2 ; n := 1");
  assert.equal(await use(page, "run"), "246913578024691357802469135780\n");
});

test("every example gives what the commands give", async (t) => {
  const page = await visit(t);
  for (const folder of readdirSync(join(root, "programs"))) {
    for (const name of readdirSync(join(root, "programs", folder))) {
      const path = join(root, "programs", folder, name);
      const options = readFileSync(path, "utf8").match(/--set \S+/g)?.join(" ").split(" ") ?? [];
      await page.selectOption("#examples", await page.locator("#examples option").getByText(name, { exact: true }).getAttribute("value"));
      const expected = folder === "lambda" ? command("commc", "eval", path) : command("commvm", path, ...options);
      assert.equal(await use(page, "run"), expected, name);
    }
  }
});

test("Stop ends an endless loop and keeps all its output", async (t) => {
  const page = await open(t, "p.comm", "i := 0 ; while i < 2000 do i := i + 1 ; print i done ; while true do skip done");
  await page.click("#go");
  await page.waitForFunction(() => document.querySelector(".output").textContent.endsWith("\n2000\n"));
  await page.click("#stop");
  assert.match(await page.textContent("#status"), /^Stopped/);
  assert.equal((await page.textContent(".output")).split("\n").length, 2001);
  await page.selectOption("#examples", { label: "collatz.comm" });
  assert.equal(await use(page, "run"), "111\n");
});

test("a flood, a full RAM and deep nesting end in words, and the text stays", async (t) => {
  const nested = (levels) => `print ${"(".repeat(levels)}1${")".repeat(levels)}`;
  for (const [name, text, expected] of [
    ["p.comm", "while true do print 1 done", /limit of 200,000 lines/],
    ["p.borneo", "main { call f(1) ; } int f(int n) { int a[1000] ; call f(n) ; }", /the RAM is full/],
    ["p.comm", nested(1000), /Done/],
    ["p.comm", `${"if true then ".repeat(1000)}print 1${" end".repeat(1000)}`, /Done/],
    ["p.comm", nested(1001), /nested more than 1,000 levels/],
  ]) {
    const page = await open(t, name, text);
    await use(page, "run");
    assert.match((await page.textContent("#status")) + (await page.textContent("#outcome")), expected);
    assert.equal(readFileSync(await (await saved(page, "#save")).path(), "utf8"), text);
  }
});

test("the listing and the source point at each other, and the .bc runs", async (t) => {
  const page = await open(t, "p.comm", "x := 6\nprint x * 7");
  await use(page, "bytecode");
  await page.hover(".instruction >> text=MUL");
  assert.equal(await page.textContent(".cm-line.pointed"), "print x * 7");
  await page.hover(".cm-line >> nth=0");
  assert.deepEqual(await page.locator(".instruction.pointed > :nth-child(2)").allTextContents(), ["PUSH 6", "SET 0"]);
  const download = await saved(page, "#save-bytecode");
  assert.equal(download.suggestedFilename(), "p.bc");
  assert.equal(command("commvm", await download.path()), "42\n");
});

test("Steps has the table and the derivation", async (t) => {
  const page = await open(t, "p.comm", "x := 6\nx := x * 7");
  await use(page, "steps");
  assert.deepEqual(await page.locator("td.changed").allTextContents(), ["6", "42"]);
  await page.selectOption("#form", "tree");
  assert.match(await page.textContent(".tree"), /⇓/);
  assert.match(readFileSync(await (await saved(page, "#save-latex")).path(), "utf8"), /\\documentclass/);
});

test("Prove marks each assertion, and its counterexample can be watched", async (t) => {
  const page = await open(t, "p.comm", "{ n > 2 }\nm := n - 1\n{ m > 1 }\n{ m > 2 }");
  await use(page, "prove");
  assert.equal(await page.textContent(".cm-line .finding.proved"), "{ m > 1 }");
  assert.equal(await page.textContent(".cm-line .finding.refuted"), "{ m > 2 }");
  await page.click("text=Watch this counterexample");
  const viewer = page.frameLocator("iframe");
  await viewer.locator("body.lecture").waitFor();
  await viewer.locator("#step").click();
  assert.equal(await viewer.locator("#story").textContent(), "Line 2 set m to 2. The program has ended.");
  await page.selectOption("#examples", { label: "square_root.comm" });
  assert.match(await use(page, "prove"), /^✓ proved.*invariant/s);
});

test("Explore lists the outcomes, and each can be watched and run", async (t) => {
  const page = await visit(t);
  assert.equal(await page.isVisible("#tab-explore"), false);
  await page.selectOption("#examples", { label: "philosophers_deadlock.borneo" });
  assert.match(await use(page, "explore"), /^2 outcomes.*deadlock.*Who did what/s);
  await page.click(".ending.fault button");
  const viewer = page.frameLocator("iframe");
  await viewer.locator("body.lecture").waitFor();
  await viewer.locator("#end").click();
  assert.match(await viewer.locator("#notice.fault").textContent(), /deadlock/);
  assert.equal(await viewer.locator(".thread", { hasText: "waits" }).count(), 4);
  await use(page, "run");
  assert.match(await page.textContent("#outcome"), /threads 1, 2, 3 wait here/);
  await use(page, "steps");
  assert.match(await page.textContent("#outcome"), /one schedule/);
  await use(page, "explore");
  await page.check("#atomic");
  assert.ok(await page.isDisabled(".ending.fault button"));
});

test("a link carries the program and its inputs, and does not cost earlier work", async (t) => {
  const page = await open(t, "č.comm", "print a · b # 100% & more.");
  await page.getByLabel("a =").fill("6");
  await page.getByLabel("b =").fill("7");
  await page.click("#share");
  const link = await page.inputValue("#link");
  const other = await open(t, "mine.comm", "print 1");
  await other.goto(link);
  assert.equal(await use(other, "run"), "42\n");
  assert.equal(await other.inputValue("#name"), "č.comm");
  await other.selectOption("#examples", { label: "mine.comm: print 1…" });
  assert.equal(await textOf(other), "print 1");
});

test("work in one tab is not lost to another", async (t) => {
  const first = await visit(t);
  const second = await first.context().newPage();
  await second.goto(linkTo({ name: "second.comm", text: "print 2" }));
  await second.waitForSelector("body[data-ready]");
  await second.close();
  await first.reload();
  await first.selectOption("#examples", { label: "second.comm: print 2…" });
  assert.equal(await textOf(first), "print 2");
});

test("the arrow keys go through the examples", async (t) => {
  const page = await open(t, "mine.comm", "print 1");
  const names = new Set();
  await page.focus("#examples");
  for (let count = 0; count < 4; count++) {
    await page.keyboard.press("ArrowDown");
    names.add(await page.inputValue("#name"));
  }
  assert.equal(names.size, 4);
});

test("files open by the button or by a drop, as they were saved", async (t) => {
  const page = await visit(t);
  const choose = (name, buffer) => page.setInputFiles("#chooser", { name, buffer, mimeType: "text/plain" });
  await choose("sum.imp.txt", Buffer.from("\ufeff{ č = 1 + 2 },\r\nč", "utf16le"));
  await page.waitForFunction(() => document.title.startsWith("sum.imp"));
  assert.equal(await use(page, "run"), "3\n");
  await choose("essay.comm", Buffer.from("{\\rtf1 x := 1}"));
  assert.match(await page.textContent("#outcome .error"), /essay.comm: this is a rich-text/);
  assert.equal(await page.inputValue("#name"), "sum.imp");

  await page.evaluate((text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "course.maude"));
    document.querySelector(".cm-content").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, readFileSync(join(root, "programs/borneo/course.maude"), "utf8"));
  await page.locator("#program").fill("power(3, 4)");
  assert.equal(await use(page, "run"), "p = 81\nk = 0\n");
});

test("markup in a program, a name or a link stays text", async (t) => {
  const markup = "</script><img src=x onerror=alert(1)>";
  const text = `# ${markup}\n{ ${markup} } print n`;
  const page = await visit(t, linkTo({ name: `${markup}.comm`, text, program: markup, set: `n=${markup}` }));
  assert.equal(await page.getByLabel("n =").inputValue(), markup);
  await page.getByLabel("n =").fill("1");
  for (const tab of ["run", "bytecode", "steps", "prove", "watch"]) {
    await use(page, tab);
    assert.equal(await page.locator("img").count(), 0);
  }
  assert.equal(await page.frameLocator("iframe").locator("#source .text").first().textContent(), `# ${markup}`);
});

test("on a phone nothing sticks out, and the viewer takes the theme", async (t) => {
  const page = await visit(t, linkTo({}), { viewport: { width: 390, height: 800 }, colorScheme: "dark" });
  for (const tab of ["run", "bytecode", "steps", "prove", "watch"]) {
    await use(page, tab);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390, tab);
  }
  await page.frameLocator("iframe").locator("body.embedded").waitFor();
  await page.click("#theme");
  await page.frameLocator("iframe").locator("html[data-theme=light]").waitFor();
});

test("the keyboard leaves the editor and reaches every tab", async (t) => {
  const page = await visit(t);
  await page.click(".cm-content");
  for (const key of ["Escape", "Tab", "ArrowRight", "Enter"]) await page.keyboard.press(key);
  assert.match(await page.textContent(".listing"), /PUSH 27/);
});

test("a λ-term is reduced in the chosen order, which a reload keeps", async (t) => {
  const page = await open(t, "p.lambda", "λx. (λy. y) x");
  assert.match(await use(page, "run"), /^closure/);
  await page.selectOption("#strategy", "normal");
  assert.equal(await use(page, "run"), "λx. x\n");
  await page.reload();
  await page.waitForSelector("body[data-ready]");
  await use(page, "steps");
  assert.deepEqual(await page.locator("#result td:nth-child(3)").allTextContents(), ["λx. ⟦(λy. y) x⟧", "λx. x"]);
  await page.selectOption("#language", "comm");
  assert.ok(await page.isHidden("#order"));
});
