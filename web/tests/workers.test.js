// Loading the module, and sharing a value among workers.

import assert from "node:assert/strict";
import { test } from "node:test";
import { home, printed, siteFiles } from "./site.js";
import { visitor } from "./visitor.js";

/** Runs `script` before the page's own, with `post` as the workers' true `postMessage`. @param {string} script */
const tamper = (script) =>
  visitor.page.addInitScript(`{ const post = Worker.prototype.postMessage; ${script} }`);

/** @param {number} count */
const setCores = (count) =>
  tamper(`Object.defineProperty(Navigator.prototype, "hardwareConcurrency", { value: ${count} })`);

/** Seeded sides from 2^7 to 2^23, each of which takes other paths through the vector code. */
const SIDES = [7, 11, 14, 17, 19, 21, 22].map(
  (bits) => 2 ** bits + ((85582 * bits ** 3) % 2 ** bits),
);

/** @param {string} backEnd */
async function assertSameTerms(backEnd) {
  await tamper(`Worker.prototype.postMessage = function (order) {
      window.backEnd ??= order.request.sums?.[0].backEnd;
      post.call(this, order);
    }`);
  await visitor.ask("");
  for (const grid of [...SIDES, `${SIDES[4]}x${SIDES[3]}`]) {
    await visitor.enter(String(grid));
    assert.equal(await visitor.slot("value"), printed(`latrect value ${grid}`));
  }
  assert.equal(await visitor.page.evaluate("backEnd"), backEnd);
  await visitor.ask(`#table=${SIDES[3]}`);
  assert.equal((await visitor.texts("td")).at(-1), printed(`latrect value ${SIDES[3]}`));
}

test("terms are the command's with relaxed SIMD", () => assertSameTerms("relaxed"));

test("terms are the command's in a browser without relaxed SIMD", async () => {
  // Such a browser finds the module invalid as it comes.
  await tamper("WebAssembly.validate = (bytes) => bytes.byteLength < 100");
  await assertSameTerms("portable");
  for (const question of ["#count=7x4", "#count=3e6&recompute=on", "#plot=2e4&spectrum=on"]) {
    await visitor.ask(question);
    assert.deepEqual(await visitor.texts(".refusal"), []);
  }
  await visitor.drop({ "right.txt": printed("latrect table 3000") });
  assert.equal(await visitor.slot("verdict"), "✓ All correct");
});

test("every core takes parts of a large value", async () => {
  await setCores(3);
  await tamper(`window.busy = new Set();
    Worker.prototype.postMessage = function (order) {
      if (order.request.job === "part") busy.add(this);
      post.call(this, order);
    }`);
  await visitor.ask("#count=2^23+5&sequence=oblique");
  assert.equal(await visitor.slot("value"), printed("latrect value 2^23+5 --sequence oblique"));
  assert.equal(await visitor.page.evaluate("busy.size"), 3);
});

test("a part that is wrong or lost gives no number", async () => {
  await tamper(`Worker.prototype.postMessage = function (order) {
      const { sums, fields } = order.request;
      if (sums && fields.recompute) sums[0].sum = "1";
      else sums?.pop();
      post.call(this, order);
    }`);
  for (const [question, message] of /** @type {const} */ ([
    ["#count=2^21&recompute=on", /by the first route, but \d+ by the second/],
    ["#count=2^21", /lacks parts/],
  ])) {
    await visitor.ask(question);
    assert.match(await visitor.slot("message"), message);
    assert.deepEqual(await visitor.texts(".answer"), []);
  }
});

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
