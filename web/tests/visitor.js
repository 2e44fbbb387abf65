// A visitor of the built page, and the native command to compare it with.
// scripts/platforms/web sets CHROMIUM, LATRECT and SITE.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { chromium } from "playwright-core";

/** Only a guard against hangs. */
const DEADLINE_MS = 120_000;

/** @param {string} name */
const setting = (name) => process.env[name] ?? assert.fail(`${name} is not set`);

export const siteFiles = new Map(
  readdirSync(setting("SITE")).map((name) => [name, readFileSync(join(setting("SITE"), name))]),
);

/** The folder that the command runs in. */
export const scratch = mkdtempSync(join(tmpdir(), "latrect-web-"));

/** Runs a command line as the page shows it. @param {string} line @param {string} [input] */
export function shell(line, input) {
  const script = `latrect() { "$LATRECT" "$@"; }; ${line}`;
  const options = { cwd: scratch, input, timeout: DEADLINE_MS };
  return spawnSync("sh", ["-c", script], { ...options, encoding: "utf8" });
}

/** What a command line prints. @param {string} line */
export function printed(line) {
  const { status, stdout, stderr } = shell(line);
  assert.equal(status, 0, stderr);
  return stdout.trim();
}

// The least of hosts: the page is under a path, and the module has no media type.
const PATH = "/some/path/";
/** @type {Record<string, string>} */
const TYPES = { html: "text/html", css: "text/css", js: "text/javascript", svg: "image/svg+xml" };
const server = createServer(({ url = "" }, response) => {
  const name = url.startsWith(PATH) ? url.slice(PATH.length) || "index.html" : "";
  const type = TYPES[extname(name).slice(1)] ?? "application/octet-stream";
  response.writeHead(siteFiles.has(name) ? 200 : 404, { "Content-Type": type });
  response.end(siteFiles.get(name));
});
await once(server.listen(0, "127.0.0.1"), "listening");
const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
export const home = `http://127.0.0.1:${port}${PATH}`;

const browser = await chromium.launch({
  executablePath: setting("CHROMIUM"),
  args: [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
  ],
});

export async function leave() {
  await browser.close();
  server.close();
  rmSync(scratch, { recursive: true });
}

export class Visitor {
  /** Errors in the page, dialogs, and requests for anything but its own files. @type {string[]} */
  faults = [];

  /** @param {import("playwright-core").Page} page */
  constructor(page) {
    this.page = page;
    this.panel = page.locator("section:not([hidden])");
    page.on("pageerror", (error) => this.faults.push(String(error)));
    page.on("console", (line) => line.type() === "error" && this.faults.push(line.text()));
    page.on("dialog", (dialog) => this.faults.push(dialog.message()));
    page.on("request", (request) => {
      const isOwn = request.url().startsWith(home) || request.url().startsWith("blob:");
      if (!isOwn) this.faults.push(request.url());
    });
  }

  /** @param {import("playwright-core").BrowserContextOptions} options */
  static async arrive(options = {}) {
    const permissions = ["clipboard-read", "clipboard-write"];
    const page = await browser.newPage({ permissions, ...options });
    page.setDefaultTimeout(DEADLINE_MS);
    return new Visitor(page);
  }

  /** Loads the page anew, as from a shared link. @param {string} question */
  async open(question) {
    await this.page.goto("about:blank");
    await this.page.goto(home + question);
    await this.panel.waitFor();
  }

  /** Waits for the job to end. */
  async wait() {
    await this.panel.and(this.page.locator('[aria-busy="false"]')).waitFor();
  }

  /** @param {string} question */
  async ask(question) {
    await this.open(question);
    await this.wait();
  }

  /** Types into the panel's main field, and starts the job. @param {string} text */
  async start(text) {
    await this.panel.locator(".joined input, textarea").fill(text);
    await this.panel.locator("[type=submit]").click();
  }

  /** @param {string} text */
  async enter(text) {
    await this.start(text);
    await this.wait();
  }

  /** @param {string} name of a file in the scratch folder */
  async choose(name) {
    await this.panel.locator("[type=file]").setInputFiles(join(scratch, name));
    await this.wait();
  }

  /** The texts of the parts that are visible. @param {string} selector */
  texts(selector) {
    return this.panel.locator(selector).filter({ visible: true }).allTextContents();
  }

  /** @param {string} name */
  async slot(name) {
    const [text] = await this.texts(`[data-slot="${name}"]`);
    return text ?? assert.fail(`no ${name} is shown; ${await this.texts(".refusal")}`);
  }

  async download() {
    const link = this.panel.getByRole("link", { name: "Download" });
    const [download] = await Promise.all([this.page.waitForEvent("download"), link.click()]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }
}
