// Drives the built page in headless Chromium. CHROMIUM names the browser if it is not on PATH.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, afterEach, before, beforeEach, test } from "node:test";
import { fileURLToPath } from "node:url";
import * as esbuild from "esbuild";
import { chromium } from "playwright-core";

let server, browser, address, page, troubles;

before(async () => {
  server = await esbuild.context({});
  const servedir = fileURLToPath(new URL("../dist", import.meta.url));
  address = `http://127.0.0.1:${(await server.serve({ servedir, host: "127.0.0.1", port: 0 })).port}/`;
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath });
});

after(async () => {
  await browser?.close();
  await server.dispose();
});

beforeEach(async () => {
  [page, troubles] = [await browser.newPage(), []];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("console", (message) => message.type() === "error" && troubles.push(message.text()));
  const own = ["", "main.js", "worker.js", "style.css", "engine.wasm"].map((name) => address + name);
  page.on("request", (request) => own.includes(request.url()) || troubles.push(`a request for ${request.url()}`));
  await page.goto(address);
});

afterEach(async () => {
  await page.close();
  assert.deepEqual(troubles, []);
});

const text = (selector) => page.locator(selector).first().innerText();
const press = (name) => page.getByRole("button", { name, exact: true }).click();
const settled = () => page.locator("#stop:disabled").waitFor().then(() => text("#status"));
const example = (title) => page.selectOption("#examples", { label: title });

async function write(program, query, dialect = "prolog") {
  await page.selectOption("#dialect", dialect);
  await page.locator(".cm-content").press("ControlOrMeta+a");
  await page.keyboard.insertText(program);
  await page.fill("#query", query);
}

async function outcome(action) {
  await press(action);
  return settled();
}

test("every example has an answer, or a first question", async () => {
  for (const title of (await page.locator("#examples option").allInnerTexts()).slice(1)) {
    // oxlint-disable-next-line no-await-in-loop
    const status = await example(title).then(() => outcome(title.includes("interview") ? "Interview" : "Ask"));
    assert.match(status, /^(Yes|Is it true|Fill in)/, title);
  }
});

test("the keyboard alone edits, asks, goes on and folds the tree", async () => {
  await page.locator("#dialect").press("Tab");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText("#pred p(X) :: '@(X) is fine'. p(X) :- q(X). q(1). q(2).");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Tab");
  await page.keyboard.type("p(X)\n");
  assert.equal(await settled(), "Yes. X = 1");
  assert.deepEqual(await page.locator(".model li").allInnerTexts(), ["p(1)", "q(1)"]);
  await page.locator(".tree summary").press("Enter");
  assert.doesNotMatch(await text(".tree"), /q\(1\)/);
  await page.locator("#english").press("Space");
  assert.match(await text(".tree"), /^1 is fine, because/);
  await page.getByText("Next answer").press("Enter");
  assert.equal(await settled(), "Yes. X = 2");
  await page.keyboard.press("Enter");
  assert.equal(await settled(), "There are no more answers.");
});

test("an error is marked in place", async () => {
  await write("p('😀', 'e\u0301') :- q,, r.", "p(_,_)");
  const mark = page.locator(".cm-lintRange-error");
  assert.deepEqual(await mark.evaluate((it) => [it.textContent, it.nextSibling.textContent]), [",", " r."]);
  assert.equal(await outcome("Ask"), "There is an error.");
  assert.match(await text(".card.error"), /line 1, column/);
});

test("no comes with its reasons, and unknown is not no", async () => {
  await write("p :- not q. q. big(X) :- X > 3.", "p");
  assert.equal(await outcome("Ask"), "No.");
  await outcome("Show why not");
  assert.match(await text(".tree"), /stops at not q/);
  await page.fill("#query", "big(X)");
  assert.equal(await outcome("Ask"), "Unknown.");
});

test("Stop ends an endless search, and the next one runs", async () => {
  await write("", "between(1,inf,X), X < 0");
  await press("Ask");
  await page.waitForTimeout(500);
  assert.equal(await outcome("Stop"), "The search was stopped.");
  await page.fill("#query", "write(hello), X = 1");
  assert.equal(await outcome("Ask"), "Yes. X = 1");
  assert.equal(await text(".output"), "hello");
});

test("top-down stands beside bottom-up", async () => {
  await write("a :- not b. b :- not a. c :- a.", "c", "asp");
  assert.equal(await outcome("Compare"), "The verdicts agree: yes.");
  assert.deepEqual(await page.locator(".sides .model li").allInnerTexts(), ["a", "c"]);
});

test("a dropped table gives facts, and its text stays text", async () => {
  await write("#input pay(name:text, gross:money).", "pay(Who,Gross)");
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["Name;Gross\n<img src=x>;1.234\n"], "<i>wages.csv"));
    return transfer;
  });
  await page.dispatchEvent(".cm-content", "drop", { dataTransfer });
  await page.getByText("<i>wages.csv").click();
  assert.equal(await outcome("Ask"), "There is an error.");
  await page.getByLabel("Decimal mark").selectOption(",");
  assert.equal(await outcome("Ask"), "Yes. Who = '<img src=x>', Gross = 1234");
  assert.equal(await page.locator("main img, main i").count(), 0);
});

test("an interview is a form that can go back", async () => {
  await write("#askable age(P,Y), resident(P). votes(P) :- resident(P), age(P,Y), Y >= 18.", "votes(ann)");
  await outcome("Interview");
  await page.keyboard.press("Enter");
  assert.match(await settled(), /^Fill in the number/);
  await page.keyboard.type("old\n");
  assert.notEqual(await settled().then(() => text(".problem")), "");
  await page.fill(".field", "17");
  assert.equal(await outcome("Answer"), "The verdict is no.");
  await outcome("Back");
  await page.keyboard.type("18\n");
  assert.equal(await settled(), "The verdict is yes.");
  assert.match(await text(".tree"), /age\(ann,18\)/);
});

test("a link carries the program, and a damaged one says so", async () => {
  await write("p(1..3). % é😀", "p(3)", "asp");
  await press("Copy link");
  await page.getByText("The link is").waitFor();
  const [link, other] = [page.url(), await browser.newPage()];
  await other.goto(link);
  await other.getByText("% é😀").waitFor();
  await other.press("#query", "Enter");
  await other.locator(".card.yes").waitFor();
  await other.goto(link.slice(0, -9));
  await other.getByText("The link is damaged").waitFor();
  await other.close();
});

test("a reload keeps the text", async () => {
  await write("kept.", "kept");
  await page.reload();
  assert.equal(await text(".cm-content"), "kept.");
});

test("nothing is wider than a phone", async () => {
  await page.setViewportSize({ width: 360, height: 700 });
  await example("A grant, on a table of applicants");
  await outcome("Ask");
  const widths = await page.evaluate(() => [document.documentElement, document.querySelector("#results")].map((it) => it.scrollWidth - it.clientWidth));
  assert.deepEqual(widths, [0, 0]);
});
