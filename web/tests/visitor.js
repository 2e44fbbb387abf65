// A visitor of the built page, in the browser that CHROMIUM names. Each test gets a new one.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, beforeEach } from "node:test";
import { chromium } from "playwright-core";
import { closeSite, DEADLINE_MS, home, scratch, setting } from "./site.js";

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

/** @type {Visitor} */
export let visitor;
beforeEach(async () => {
  const page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"] });
  page.setDefaultTimeout(DEADLINE_MS);
  visitor = new Visitor(page);
});
afterEach(async () => {
  await visitor.page.context().close();
  assert.deepEqual(visitor.faults, []);
});
after(() => browser.close().then(closeSite));

class Visitor {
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

  /** @param {string[]} names of files in the scratch folder */
  async choose(...names) {
    await this.panel.locator("[type=file]").setInputFiles(names.map((name) => join(scratch, name)));
    await this.wait();
  }

  /** Drops files on the page's heading. @param {Record<string, string>} texts by name */
  async drop(texts) {
    const dataTransfer = await this.page.evaluateHandle((texts) => {
      const transfer = new DataTransfer();
      for (const [name, text] of Object.entries(texts)) transfer.items.add(new File([text], name));
      return transfer;
    }, texts);
    await this.page.dispatchEvent("h1", "drop", { dataTransfer });
    await this.wait();
  }

  /** @param {string} name */
  async openTab(name) {
    await this.page.getByRole("link", { name, exact: true }).click();
    await this.page.locator(`section[data-job=${name.toLowerCase()}]`).waitFor();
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
