// Drives the inspector's page in headless Chromium. `CHROMIUM` names the browser, and `BDI` the command.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const command = process.env.BDI ?? join(root, "target/debug/bdi-transpile");
const scratch = mkdtempSync(join(tmpdir(), "inspector-"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});

after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

/** Starts the command, and opens its page. The test fails if the page throws, or asks another host for anything. */
async function open(context, ...args) {
  const child = spawn(command, args, { cwd: root, stdio: ["ignore", "ignore", "pipe"] });
  const [page, faults] = [await browser.newPage({ viewport: { width: 1360, height: 800 } }), []];
  context.after(async () => {
    await page.close();
    child.kill();
    assert.deepEqual(faults, []);
  });
  for await (const line of createInterface(child.stderr)) {
    if (!line.startsWith("inspector: ")) continue;
    const address = line.slice("inspector: ".length);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
    await page.goto(address);
    return page;
  }
  throw new Error("the command printed no address");
}

const shows = (page, part, text) => page.locator(part, { hasText: text }).first().waitFor();

async function enter(page, field, text) {
  await page.fill(field, text);
  await page.press(field, "Enter");
}

function written(name, text) {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

test("it steps, breaks, queries and explains a live system", async (context) => {
  const page = await open(context, "run", "--interpret", "examples/bakery", "--inspect", "--paused");
  await shows(page, "#status", "paused");
  await page.click("#step");
  await shows(page, "#intentions", "Loaves = 12");
  await page.selectOption("#break-kind", "plan");
  await enter(page, "#break-text", "+!bake");
  await shows(page, "#breakpoints", "bake");
  await page.click("#run");
  await shows(page, "#status", "paused at baker");
  await page.click("#agents >> text=baker");
  await shows(page, "#intentions .source", ".wait(flour");
  await shows(page, "#beliefs", "price(loaf,3)[source(self)]");
  await page.click(".intention");
  await shows(page, "#causes", "because Shop sends achieve bake(12) to baker");
  await enter(page, "#query", "price(loaf, P)");
  await shows(page, "#solutions", "3");
  await page.selectOption("#break-kind", "belief");
  await enter(page, "#break-text", "flour");
  await shows(page, "#breakpoints", "flour");
  await page.click("#run");
  await shows(page, "#status", "flour(6)");
  await page.click("#run");
  await shows(page, "#status", "ended");
  await shows(page, "#messages", "delivered(12)");
});

test("it scrubs through a trace, and draws the grid of each moment", async (context) => {
  const trace = join(scratch, "warehouse.jsonl");
  execFileSync(command, ["run", "--interpret", "--virtual-time", "examples/warehouse", "--trace", trace], { cwd: root });
  const page = await open(context, "inspect", trace);
  await shows(page, "#labels", "bolts: delivered");
  await page.fill("#scrubber", "1000");
  await shows(page, "#labels", "rope: Robot");
  assert.equal(await page.locator("#grid rect[fill=teal]").count(), 3);
  await enter(page, "#query", "assigned(rope, Who)");
  await shows(page, "#solutions", "Robot");
  await page.click("#agents >> text=Robot1");
  await shows(page, "#intentions", "goal = ");
  if (process.env.SCREENSHOT) {
    await page.click(".intention");
    await shows(page, "#causes", "because");
    await page.screenshot({ path: process.env.SCREENSHOT });
  }
  await page.click("#back");
  await shows(page, "#moment", /record 99\d /);
  await page.click("#latest");
  await shows(page, "#labels", "bolts: delivered");
});

test("it draws the blockworld", async (context) => {
  const page = await open(context, "run", "--interpret", "--virtual-time", "examples/blockworld", "--inspect");
  await shows(page, "#status", "ended");
  assert.equal(await page.locator("#grid rect[fill=firebrick]").count(), 0);
  await page.fill("#scrubber", "30");
  await page.locator("#grid rect[fill=firebrick]").first().waitFor();
});

test("markup from an agent stays text", async (context) => {
  const markup = "<img src=x onerror=alert(1)>";
  const program = written("markup.bdi", `import gui
agent A:
    objectives:
        go
    plans:
        +o go:
            text = '${markup}'
            gui.grid(1, 1)
            gui.cell(0, 0, 'url(elsewhere)', text)
            gui.label(text, text)
            other = spawn(B, text)
            other.add_belief('note(text)')
agent B:
    beliefs:
        calm.
environment E:
    agent A
`);
  const page = await open(context, "run", "--interpret", program, "--inspect");
  for (const part of ["#agents", "#labels", "#grid", "#messages", "#beliefs"]) await shows(page, part, markup);
  assert.equal(await page.locator("img").count(), 0);
  assert.equal(await page.locator("#grid rect[fill=gray]").count(), 1);
});

test("of ten thousand agents, it lists a few and finds any", async (context) => {
  written("ant.asl", "!go.\n+!go <- .my_name(Me); +named(Me); .send(ant1, tell, here(Me)).\n");
  const page = await open(context, "run", "--interpret", written("ants.mas2j", "MAS ants { agents: ant #10000; }"), "--inspect");
  await shows(page, "#status", "ended");
  await shows(page, "#population", "200 of 10000");
  await shows(page, "#believed", "200 of 10001");
  await page.fill("#search", "ant9876");
  await shows(page, "#beliefs", "named(ant9876)");
  assert.ok(await page.locator("*").count() < 2000);
});
