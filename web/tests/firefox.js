// The page's main jobs in the browser that FIREFOX names, through the WebDriver of GECKODRIVER.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { closeSite, DEADLINE_MS, home, printed, scratch, setting, shell } from "./site.js";

const ports = ["--port", "0", "--websocket-port", "0"];
const driver = spawn(setting("GECKODRIVER"), ["--host", "127.0.0.1", ...ports], {
  stdio: ["ignore", "pipe", "ignore"],
});
process.on("exit", () => driver.kill());
/** @type {string} */
let session = await new Promise((resolve, reject) => {
  driver.on("exit", () => reject(new Error("geckodriver has ended")));
  createInterface(driver.stdout).on("line", (line) => {
    const address = line.match(/Listening on (\S+)/)?.[1];
    if (address) resolve(`http://${address}/session`);
  });
});

/** @param {string} path @param {object} [body] @param {string} method */
async function command(path, body, method = "POST") {
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(session + path, { method, headers, body: JSON.stringify(body) });
  const { value } = await response.json();
  assert.ok(response.ok, value?.message);
  return value;
}

const downloads = join(scratch, "downloads");
mkdirSync(downloads);
const prefs = { "browser.download.folderList": 2, "browser.download.dir": downloads };
const firefox = { binary: setting("FIREFOX"), args: ["-headless"], prefs };
const alwaysMatch = { "moz:firefoxOptions": firefox, timeouts: { implicit: DEADLINE_MS } };
const { sessionId, capabilities } = await command("", { capabilities: { alwaysMatch } });
session += `/${sessionId}`;
console.log(`Firefox ${capabilities.browserVersion}`);
after(async () => {
  await command("", undefined, "DELETE");
  driver.kill();
  closeSite();
});

/** Waits for an element of the panel that is shown, and returns its path. @param {string} selector */
async function find(selector) {
  const found = await command("/element", {
    using: "css selector",
    value: `section:not([hidden])${selector}`,
  });
  return `/element/${Object.values(found)[0]}`;
}

/** @param {string} selector */
const click = async (selector) => command(`${await find(` ${selector}`)}/click`, {});

/** The text of a slot, once the job has ended. @param {string} name */
async function slot(name) {
  const element = await find(`[aria-busy=false] > :not([hidden]) [data-slot=${name}]`);
  return command(`${element}/property/textContent`, undefined, "GET");
}

/** @param {string} question */
async function open(question) {
  for (const url of ["about:blank", home + question]) await command("/url", { url });
}

test("counts, on one worker and on several, and by two routes", async () => {
  for (const grid of ["7x4", "1920x1080", "123456", "2^24+1"]) {
    await open(`#count=${grid}&recompute=on`);
    assert.equal(await slot("value"), printed(`latrect value ${grid}`));
    assert.match(await slot("notices"), /check passed/);
  }
});

test("tables, drawings and plots are downloaded as the command writes them", async () => {
  for (const [question, line, name] of [
    ["#table=3e5&sequence=oblique", "table 3e5 --sequence oblique", "b113751.txt"],
    ["#count=7x4", "draw 7x4", "shapes-7x4.svg"],
    ["#plot=5e4", "plot 5e4", "law.svg"],
  ]) {
    await open(question);
    await slot("command");
    await click("[download]");
    printed(`latrect ${line} -o ${name}`);
    const isWhole = () =>
      existsSync(join(downloads, name)) && !readdirSync(downloads).join().includes(".part");
    for (let waited = 0; !isWhole() && waited < DEADLINE_MS; waited += 100) await setTimeout(100);
    const [found, expected] = [downloads, scratch].map((folder) =>
      readFileSync(join(folder, name)),
    );
    assert.ok(found.equals(expected), name);
  }
});

test("files get the command's verdict, and never one on a part of a changed file", async () => {
  printed("latrect table 5000 | gzip > right.gz");
  const path = join(scratch, "grown.txt");
  writeFileSync(path, "1 0\n2 1\n");
  await open("#check=");
  await command(`${await find(" [type=file]")}/value`, {
    text: `${join(scratch, "right.gz")}\n${path}`,
  });
  assert.equal(await slot("verdict"), "✓ All correct: 2 of 2 files passed");
  assert.equal(await slot("summary"), printed("latrect verify right.gz"));
  writeFileSync(path, "1 0\n2 1\n3 11\n");
  await click("[type=submit]");
  assert.equal(await slot("verdict"), "✗ Not all correct: 1 of 2 files passed");
  await open("#check=0,1,10,45");
  const verdict = `${await slot("findings")}\n${await slot("summary")}\n`;
  assert.equal(verdict, shell("latrect verify -", "0,1,10,45").stdout);
});

test("a long job stops, and Back shows the answer before it", async () => {
  await open("#count=5");
  await slot("value");
  await command("/url", { url: `${home}#count=2^32` });
  await click(".progress:not([hidden]) button");
  await find(" .stopped:not([hidden])");
  await command("/back", {});
  assert.equal(await slot("value"), printed("latrect value 5"));
});
