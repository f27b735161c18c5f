// Opens pictures and reports in Chromium. SESC names the binary, and CHROMIUM the browser.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const root = fileURLToPath(new URL("../../..", import.meta.url));
const binary = process.env.SESC ?? "sesc";
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "sesc-report-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
after(async () => {
  await browser.close();
  fs.rmSync(folder, { recursive: true });
});

/** @param {string[]} words */
const sesc = (...words) => execFileSync(binary, words, { cwd: folder, encoding: "utf8", maxBuffer: 1 << 28, stdio: "pipe" });

/** @param {Record<string, unknown>} design */
const flags = (design) => Object.entries(design).flatMap(([name, value]) => ["--set", `${name}=${value}`]);

/**
 * Fails on an error in the console, a dialog, or a request for anything but the file itself.
 * @param {string} file
 * @param {(page: Page) => Promise<void>} look
 */
async function open(file, look) {
  const page = await browser.newPage();
  const address = pathToFileURL(path.join(folder, file)).href;
  /** @type {string[]} */
  const trouble = [];
  page.on("console", (message) => trouble.push(message.text()));
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("dialog", (dialog) => trouble.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url() === address || trouble.push(request.url()));
  await page.goto(address);
  await look(page);
  await page.close();
  assert.deepEqual(trouble, [], file);
}

/** Runs in the page: labels that overlap or are cut off, and a page wider than its window. */
function flaws() {
  const found = [];
  const page = document.documentElement;
  if (document.body && page.scrollWidth > page.clientWidth) found.push("the page scrolls sideways");
  for (const svg of document.querySelectorAll("svg:not(svg svg)")) {
    const frame = (svg.hasAttribute("viewBox") ? svg : page).getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")].map((text) => ({ text: text.textContent, box: text.getBoundingClientRect() }));
    labels.forEach(({ text, box }, place) => {
      if (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom) {
        found.push(`cut off: ${text}`);
      }
      for (const other of labels.slice(0, place)) {
        const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
        const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
        // The box of a line of text is taller than its letters.
        if (across > 0 && down > box.height / 4) found.push(`${text} overlaps ${other.text}`);
      }
    });
  }
  return found;
}

/** @param {string} file */
const assertTidy = (file) =>
  open(file, async (page) => {
    for (const width of [1280, 360]) {
      await page.setViewportSize({ width, height: 800 });
      assert.deepEqual(await page.evaluate(flaws), [], `${file} at ${width} px`);
    }
    assert.equal(await page.locator("img, [onload], [onerror]").count(), 0);
  });

/**
 * The cells of one column on the current page of the table.
 * @param {Page} page
 * @param {string} name
 */
async function column(page, name) {
  const place = (await page.locator("#designs th").allTextContents()).indexOf(name);
  return page.locator(`#designs td:nth-child(${place + 1})`).allTextContents();
}

/**
 * @param {string} shown
 * @param {number} exact
 */
function assertRounds(shown, exact) {
  const decimals = /\.(\d+)/.exec(shown)?.[1].length ?? 0;
  assert.ok(Math.abs(parseFloat(shown) - exact) <= 0.5001 * 10 ** -decimals, `${shown} for ${exact}`);
}

const examples = fs.readdirSync(path.join(root, "examples")).filter((name) => name.endsWith(".ses"));
for (const model of [...examples.map((name) => path.join(root, "examples", name)), path.join(root, "tests/report/hostile.ses")]) {
  test(`the labels of ${path.basename(model)} are whole and apart`, async () => {
    const experiment = /^experiment (\w+)/m.exec(fs.readFileSync(model, "utf8"));
    const chosen = [model, ...(experiment ? ["-e", experiment[1]] : [])];
    const brief = [...chosen, "--replications", "2"];
    const found = JSON.parse(sesc("optimize", ...brief, "--search", "random", "--budget", "16", "--json", "--report", "study.html"));
    const design = flags(found.best.design);
    sesc("run", ...brief, ...design, "--report", "run.html");
    sesc("draw", ...chosen, "-o", "tree.svg");
    sesc("draw", ...chosen, ...design, "--view", "design", "-o", "design.svg");
    for (const file of ["study.html", "run.html", "tree.svg", "design.svg"]) await assertTidy(file);
    for (const view of [[], [...design, "--view", "design"]]) {
      fs.writeFileSync(path.join(folder, "dot.svg"), execFileSync("dot", ["-Tsvg"], { input: sesc("draw", ...chosen, ...view, "--to", "dot") }));
      await open("dot.svg", async (page) => assert.equal(await page.locator("image, img, script").count(), 0));
    }
  });
}

test("the figures are those of --json, and the table sorts and filters", async () => {
  const lab = path.join(root, "examples/photo_lab.ses");
  const found = JSON.parse(sesc("optimize", lab, "--replications", "5", "--search", "exhaustive", "--json", "--report", "lab.html"));
  /** @type {{design: Record<string, unknown>, objectives: number[]}[]} */
  const history = found.history;
  await open("lab.html", async (page) => {
    assert.deepEqual(await page.locator("#design td").allTextContents(), Object.values(found.best.design).map(String));
    const [objective, , time, range] = await page.locator("#results td").allTextContents();
    assertRounds(objective, found.best.objectives[0]);
    assertRounds(time, found.best.measures.time.mean);
    range.split(" to ").forEach((end, side) => assertRounds(end, found.best.measures.time.ci95[side]));

    const goal = "time / 566 + operators / 8";
    await page.getByRole("button", { name: goal }).click();
    const worst = history.map((one) => one.objectives[0]).sort((a, b) => b - a);
    (await column(page, goal)).forEach((shown, row) => assertRounds(shown, worst[row]));

    await page.getByRole("button", { name: "#" }).click();
    await page.locator("#next").click();
    assert.deepEqual(await column(page, "control"), history.slice(25, 50).map((one) => one.design.control));

    await page.locator("#filter").fill("mixed operators <= 3");
    const matching = history.filter(({ design }) => design["login.aspect"] === "mixed" && Number(design.operators) <= 3);
    assert.deepEqual(await column(page, "#"), matching.map((one) => String(history.indexOf(one) + 1)));
  });
});

const GRID = `entity Grid {
    param a: int in 1..=50;
    param b: int in 1..=20;
    param c: real in 0.0..=0.95 step 0.05;
}
experiment all for Grid {
    measure cost = sqrt(a) * b + c / 3;
    measure risk = div(100, a % 25) + exp(c);
    minimize cost / 7 + risk;
}`;

test("a report of 20,000 designs is small and shows one page of them", async () => {
  fs.writeFileSync(path.join(folder, "grid.ses"), GRID);
  sesc("optimize", "grid.ses", "--search", "exhaustive", "--report", "grid.html");
  assert.ok(fs.statSync(path.join(folder, "grid.html")).size < 5e6);
  await assertTidy("grid.html");
  await open("grid.html", async (page) => {
    assert.equal(await page.locator("#shown").textContent(), "1 to 25 of 20,000");
    await page.locator("#status").selectOption("failed");
    assert.equal(await page.locator("#shown").textContent(), "1 to 25 of 800");
    assert.match((await column(page, "reason"))[0], /division by zero/);
    assert.ok((await page.locator("*").count()) < 3000);
  });
});

test("a study that was stopped half-way says so", async () => {
  const endless = "atomic Spin(n: int) { init { hold 1; } internal { if n > 4 { hold 1; } } }";
  const study = "entity E { param n: int in 1..=8; spin: Spin(n); } experiment e for E { measure t = end_time; minimize t + n; }";
  fs.writeFileSync(path.join(folder, "half.ses"), endless + study);
  const search = spawn(binary, ["optimize", "half.ses", "--search", "exhaustive", "--jobs", "1", "--study", "half.study"], { cwd: folder });
  const ended = once(search, "exit");
  const hasFour = () => {
    try {
      return sesc("report", "half.study").includes("evaluated 4 designs");
    } catch {
      return false;
    }
  };
  for (let look = 0; look < 120 && !hasFour(); look++) await sleep(250);
  search.kill("SIGINT");
  await ended;
  sesc("report", "half.study", "-o", "half.html");
  await open("half.html", async (page) => {
    assert.match(await page.locator("#answer").innerText(), /stopped before its end[^]*4 designs out of 8/);
  });
});
