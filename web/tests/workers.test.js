// Loading the module.

import assert from "node:assert/strict";
import { test } from "node:test";
import { home, printed, siteFiles } from "./site.js";
import { visitor } from "./visitor.js";

/** Runs `script` before the page's own, with `post` as the workers' true `postMessage`. @param {string} script */
const tamper = (script) =>
  visitor.page.addInitScript(`{ const post = Worker.prototype.postMessage; ${script} }`);

test("a loaded page works without the network", async () => {
  await visitor.ask("");
  // The browser asks for the icon anew with each address.
  const icon = { body: siteFiles.get("icon.svg") };
  await visitor.page.context().route(`${home}icon.svg`, (route) => route.fulfill(icon));
  await visitor.page.context().setOffline(true);
  await visitor.enter("2^21");
  assert.equal(await visitor.slot("value"), printed("latrect value 2^21"));
});

test("a page that lacks a file says so, and does not blame the browser", async () => {
  for (const name of ["page.js", "views.js", "worker.js", "latrect.js", "latrect_bg.wasm"]) {
    await visitor.page.route(home + name, (route) => route.fulfill({ status: 404 }), { times: 1 });
    await visitor.page.goto(home);
    await visitor.page.getByText(/could not start .*\.(js|wasm).*reload it/).waitFor();
  }
  await visitor.page.route("**/*.wasm", (route) => route.fulfill({ body: "no module" }));
  await visitor.page.goto(home);
  await visitor.page.getByText(/could not start .*did not compile/).waitFor();
  visitor.faults = visitor.faults.filter((fault) => !fault.includes("404"));
});

test("a browser that cannot compute is told why", async () => {
  await tamper(`Worker.prototype.postMessage = () => { throw new Error("cannot clone"); }`);
  await visitor.page.goto(home);
  await visitor.page.getByText("could not start (cannot clone)").waitFor();
  await tamper("WebAssembly.validate = () => false");
  await visitor.page.goto(home);
  await visitor.page.getByText("needs a browser with WebAssembly SIMD").waitFor();
});

test("the page holds no fault injection", () => {
  for (const [name, bytes] of siteFiles) assert.ok(!bytes.includes("faultSite"), name);
});
