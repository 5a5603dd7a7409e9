// Drives the built page in Chromium. MCI and CHROMIUM name those programs, and the copied tests are written to COPIED.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { context } from "esbuild";
import { chromium } from "playwright-core";

const server = await context({});
const origin = `http://127.0.0.1:${(await server.serve({ servedir: "dist", host: "127.0.0.1", port: 0 })).port}`;
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
const session = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"] });
const [requests, faults] = [[], []];
session.on("request", (request) => requests.push(request.url()));
session.on("weberror", (fault) => faults.push(fault.error()));
const page = await session.newPage();
after(() => Promise.all([browser.close(), server.dispose()]));

const text = (id) => page.textContent(`#${id}`);
const idle = () => page.waitForSelector("#stop:disabled");
const press = (id) => page.click(`#${id}`).then(idle);
const mci = (...words) => execFileSync(process.env.MCI, words, { encoding: "utf8", input: "" });
const languages = () => page.$$eval("#language option", (options) => options.map((option) => option.value));

async function visit(fragment) {
  await page.goto("about:blank");
  await page.goto(`${origin}/${fragment}`);
}

function link(language, source, more = {}) {
  return `#${new URLSearchParams({ language, source, input: "", tower: 0, collapse: false, strategy: "normal", ...more })}`;
}

const open = (...state) => visit(link(...state)).then(idle);

test("the first sight is a tower that collapses", async () => {
  await visit("").then(idle);
  const steps = await page.$$eval("#costs td:nth-of-type(1)", (cells) =>
    cells.map((cell) => Number(cell.textContent.replaceAll(",", ""))),
  );
  const [alone, one, two, collapsed] = steps;
  assert.ok(steps.length === 4 && 10 * alone < one && 10 * one < two && collapsed <= 2 * alone, String(steps));
  assert.match(await text("costs"), /\d ms/);
  assert.equal(await text("output"), "(A TOWER OF INTERPRETERS)\n");
});

test("each example gives the result and the residual that mci gives", async () => {
  assert.equal((await languages()).length, 10);
  for (const name of await languages()) {
    await page.selectOption("#language", name);
    await press("run");
    const { source, input, tower, collapse } = Object.fromEntries(
      new URLSearchParams(new URL(page.url()).hash.slice(1)),
    );
    assert.equal(await text("error"), "", name);
    assert.equal(await text("output"), mci("eval", name, source, ...(input ? ["--input", input] : [])), name);
    assert.doesNotMatch(await text("costs"), /failed|…/, name);
    if (collapse === "true" && name !== "bruijn") {
      const to = ["lam", "debruijn", "blc"].includes(name) ? name : "lisp";
      const words = ["convert", "-", "--lang", name, "--to", to, "--collapse", "--tower", tower];
      assert.equal(
        await text("residual"),
        execFileSync(process.env.MCI, words, { encoding: "utf8", input: source }),
        name,
      );
    }
  }
});

test("an error marks its place, but not one in the input", async () => {
  await open("textbook", "I = 𝜆x.x\n𝜆y.y ) I");
  assert.match(await text("error"), /2:6/);
  assert.equal(await page.textContent(".cm-lintRange-error"), ")");
  await open("yolk", "(head arg)", { input: "(hed)" });
  assert.match(await text("error"), /hed/);
  assert.equal(await page.$(".cm-lintRange-error"), null);
});

test("a trace goes forwards and back, by the chosen strategy, with a diagram", async () => {
  const current = () => page.textContent("#lines li:last-child mark");
  const diagram = async () => decodeURIComponent((await page.getAttribute("#diagram", "src")).split(",")[1]);
  await open("bruijn", "[[0]] ([0] [0])");
  await press("trace");
  assert.equal(await current(), "[[0]] ([0] [0])");
  await page.selectOption("#strategy", "call-by-value").then(idle);
  assert.equal(await current(), "[0] [0]");
  await press("forward");
  assert.deepEqual(
    [await current(), await diagram()],
    ["[[0]] [0]", mci("draw", "bruijn", "[[0]] [0]", "--format", "svg")],
  );
  await press("back");
  assert.equal(await text("count"), "1 of 3");

  await open("textbook", "I = λx.x\nI I I");
  await press("trace");
  await press("forward");
  assert.equal(await diagram(), mci("draw", "bruijn", "[0] [0]", "--format", "svg"));
  assert.match(await current(), /^\(λ(.)\.\1\) ?\(?λ(.)\.\2\)?$/);
  await open("lisp", "(defun f (x) x) (f 'a)");
  await press("trace");
  assert.equal(await text("lines"), "(F A)");
});

test("a link holds the state, and a broken or huge one gets a message", async () => {
  await open("yolk", "arg", { input: "cons" });
  await page.fill(".cm-content", "(cons arg (quote ()))");
  await page.waitForURL(/quote/);
  await visit(new URL(page.url()).hash).then(idle);
  assert.equal(await text("output"), "(cons)\n");
  for (const fragment of [
    "#x",
    "#%E0%A4%A",
    link("constructor", ""),
    link("lisp", "", { tower: 9 }),
    link("lisp", "x".repeat(500_000)),
  ]) {
    await visit(fragment).then(idle);
    assert.match(await text("notice"), /^This link is (broken|too long)/);
    assert.match(await text("output"), /TOWER/);
  }
});

test("an endless program can be stopped, and the next run is unharmed", async () => {
  await visit(link("lisp", "(defun f (x) (f x)) (f 'a)"));
  await page.waitForTimeout(1000);
  assert.equal(await text("status"), "Running…");
  await press("stop");
  assert.equal(await text("status"), "Stopped.");
  await page.fill(".cm-content", "(car '(a))");
  await press("run");
  assert.equal(await text("output"), "A\n");
});

test("memory is limited, and long output is cut", async () => {
  await open("lisp", "(defun f (x) (f (cons x x))) (f 'a)");
  assert.match(await text("error"), /out of memory: the limit is 256 MiB/);
  await open("emmental", ";#35#54#53#46#35#52#56#63#48!0");
  assert.match(await text("output"), /^A{50000}\n… cut here/);
});

test("markup stays text", async () => {
  const markup = "<img/src=x/onerror=alert`1`><b>x</b>";
  await open("pixley", `(quote ${markup.replaceAll("`", "")})`, { collapse: true });
  await press("trace");
  await press("copy");
  assert.match((await text("output")) + (await text("lines")), /<b>x<\/b>.*<b>x<\/b>/s);
  assert.equal(await page.$("b, img:not(#diagram, .cm-widgetBuffer)"), null);
  await open("yolk", markup);
  assert.match(await text("error"), /<img/);
  assert.equal(await page.$("#error *"), null);
});

test("the keyboard is enough", async () => {
  await open("lisp", "");
  const reached = [];
  while (reached.at(-1) !== "Program" && reached.length < 10) {
    await page.keyboard.press("Tab");
    reached.push(await page.evaluate(() => document.activeElement.id || document.activeElement.ariaLabel));
  }
  assert.deepEqual(reached, ["language", "tower", "collapse", "run", "trace", "copy", "Program"]);
  await page.keyboard.type("(defun f (x) x) (f 'a)");
  await page.keyboard.press("Control+Enter").then(idle);
  assert.equal(await text("output"), "A\n");
  for (const key of ["Shift+Tab", "Shift+Tab", "Enter", "ArrowRight"]) await page.keyboard.press(key).then(idle);
  assert.equal(await text("count"), "2 of 3");
});

test("it fits a narrow screen, in light and dark", async () => {
  await page.setViewportSize({ width: 340, height: 700 });
  await open("bruijn", "(+3u) (+2u)", { tower: 3, collapse: true });
  await press("trace");
  for (const [colorScheme, isBright] of [
    ["light", true],
    ["dark", false],
  ]) {
    await page.emulateMedia({ colorScheme });
    const [width, ground, ink] = await page.evaluate(() => {
      const { backgroundColor, color } = getComputedStyle(document.body);
      return [
        document.documentElement.scrollWidth,
        ...[backgroundColor, color].map((rgb) => rgb.match(/\d+/)[0] > 128),
      ];
    });
    assert.deepEqual([width, ground, ink], [340, isBright, !isBright]);
  }
  await page.setViewportSize({ width: 1280, height: 720 });
});

test("each example, and awkward text, is copied as a test", async () => {
  const copied = [];
  const copy = async () => {
    await press("copy");
    copied.push(await page.evaluate(() => navigator.clipboard.readText()));
    assert.equal(copied.at(-1), await text("rust"));
  };
  for (const name of await languages()) await page.selectOption("#language", name).then(idle).then(copy);
  assert.match(copied[0], /lisp!\(.*assert_snapshot!.*@"\(A TOWER OF INTERPRETERS\)"/s);
  for (const state of [
    ["lisp", '; "# "## \\ \u202e \0 {} */\n\'(#x #{ ⋮ a\\b)'],
    ["lisp", "'⋮"],
    ["lisp", "'a 'b"],
    ["lisp", "'a (defun f (x) x)"],
    ["lisp", "(car 'a)"],
    ["lisp", "(car"],
    ["pixley", "(quote (#t #x))"],
    ["bruijn", '"a\\n\\"b\\" "'],
    ["blc", "01 0010 0010"],
    ["textbook", "(λxy.x)(Iz)", { strategy: "call-by-name" }],
    ["emmental", "#32.#10.#13.#255.#34.#32.\n"],
  ])
    await open(...state).then(copy);
  writeFileSync(process.env.COPIED, copied.map((code, n) => `mod copy_${n} {\n${code}}\n`).join(""));
});

test("it is small, asks only for its own files, and has thrown nothing", () => {
  const files = readdirSync("dist");
  const bytes = files.reduce((sum, file) => sum + gzipSync(readFileSync(`dist/${file}`)).length, 0);
  assert.ok(bytes < 800_000, `${bytes} bytes`);
  const own = ["", ...files].map((file) => `${origin}/${file}`);
  assert.ok(requests.some((address) => address.endsWith(".wasm")));
  assert.deepEqual([requests.filter((address) => !own.includes(address.split("#")[0])), faults], [[], []]);
});
