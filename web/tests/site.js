// The built page on a server, and the native command to compare it with. The scripts in
// scripts/platforms set SITE and LATRECT.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";

/** Only a guard against hangs. */
export const DEADLINE_MS = 40_000;

/** @param {string} name */
export const setting = (name) => process.env[name] ?? assert.fail(`${name} is not set`);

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

export function closeSite() {
  server.close();
  server.closeAllConnections();
  rmSync(scratch, { recursive: true });
}
