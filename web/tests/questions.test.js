// An answer belongs to the question on the screen, is seen, and is not lost.

import assert from "node:assert/strict";
import { utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { home, printed, scratch, shell } from "./site.js";
import { visitor } from "./visitor.js";

const [RIGHT, WRONG] = ["1 0\n2 1\n3 10\n", "1 0\n2 1\n3 11\n"];

/** @param {string} selector */
async function assertInView(selector) {
  const box = await visitor.panel.locator(selector).first().boundingBox();
  const height = visitor.page.viewportSize()?.height ?? 0;
  assert.ok(box && box.y >= 0 && box.y + box.height <= height, `${selector} is at ${box?.y}`);
}

const isOutdated = async () => (await visitor.texts(".outdated")).length > 0;

test("each of several files gets its verdict", async () => {
  await visitor.ask("");
  await visitor.drop({
    "right.txt": RIGHT,
    "wrong.txt": WRONG,
    "empty.txt": "",
    "last.txt": RIGHT,
  });
  assert.equal(await visitor.slot("verdict"), "✗ Not all correct: 2 of 4 files passed");
  assert.deepEqual(await visitor.texts("h3"), [
    "✓ right.txt: all correct",
    "✗ wrong.txt: not all correct",
    "✗ empty.txt: not checked",
    "✓ last.txt: all correct",
  ]);
  const findings = await visitor.texts(".findings li");
  assert.deepEqual(findings, shell("latrect verify -", WRONG).stdout.split("\n", 1));
  assert.equal(
    await visitor.slot("command"),
    "latrect verify right.txt wrong.txt empty.txt last.txt",
  );
  for (const name of ["a.txt", "b.txt"]) writeFileSync(join(scratch, name), RIGHT);
  await visitor.choose("a.txt", "b.txt");
  assert.equal(await visitor.slot("verdict"), "✓ All correct: 2 of 2 files passed");
});

test("an answer is marked as old while the form asks something else", async () => {
  await visitor.ask("#check=0, 1, 10, 44");
  const text = visitor.panel.locator("textarea");
  assert.ok(!(await isOutdated()));
  await text.fill("0, 1, 10, 45");
  assert.match((await visitor.texts(".outdated"))[0], /Out of date.*Check 0, 1, 10, 44/s);
  await text.fill("0, 1, 10, 44");
  assert.ok(!(await isOutdated()));

  await visitor.ask("#table=20");
  await visitor.panel.getByLabel("Sequence").selectOption("oblique");
  assert.ok(await isOutdated());
  assert.equal(await visitor.panel.locator("[inert] [download]").count(), 1);
  await visitor.enter("20");
  assert.equal((await visitor.download()).name, "b113751.txt");

  await visitor.ask("#count=2^33");
  await visitor.panel.getByLabel("Points on a side").fill("3");
  assert.deepEqual(await visitor.texts(".refusal, [aria-invalid]"), []);
});

test("an answer that comes after an edit is old at once", async () => {
  await visitor.ask("");
  await visitor.panel.locator("form").evaluate((/** @type {HTMLFormElement} */ form) => {
    form.count.value = "5";
    form.requestSubmit();
    form.count.value = "6";
  });
  await visitor.wait();
  assert.match((await visitor.texts(".outdated"))[0], /“Count 5”/);
});

test("a field of the address is honoured", async () => {
  for (const [question, line] of [
    ["5&sequence=oblique", "5 --sequence oblique"],
    ["7x4&sequence=A113751", "7x4 --sequence oblique"],
    ["99&sequence=euclid-total", "99 --sequence euclid-total"],
  ]) {
    await visitor.ask(`#count=${question}&recompute=off`);
    assert.equal(await visitor.slot("value"), printed(`latrect value ${line}`));
    assert.match(await visitor.slot("title"), /A\d{6}/);
    assert.doesNotMatch(await visitor.slot("command"), /--check/);
    assert.deepEqual(await visitor.texts(".shapes, .notes"), []);
  }
  for (const [question, line] of [
    ["10&height=3", "10 --height 3"],
    ["5&format=jsonl", "5 --format jsonl"],
  ]) {
    await visitor.ask(`#table=${question}`);
    const { name, bytes } = await visitor.download();
    assert.equal(bytes.toString().trim(), printed(`latrect table ${line}`));
    assert.notEqual(name, "b085582.txt");
  }
});

test("a field of the address that cannot be honoured is refused", async () => {
  await visitor.ask("");
  for (const [question, message] of [
    ["#table=10&from=3", /"from" is not one of table, sequence, format/],
    ["#table=20000&faultSite=prefix sums", /"faultSite" is not one of/],
    ["#table=5&format=xml", /no format is called "xml"/],
    ["#count=5&recompute=no", /"recompute" is either on or off/],
    ["#count=5&table=3", /"table" is not one of/],
    ["#count=5&count=6", /"count" is given twice/],
    ["#count=1%0A2", /"count" takes one line/],
    ["#plot=99&sequence=oblique", /"sequence" is not one of/],
    ["#check=&file=a.txt", /"file" is not one of/],
    ["#draw=5", /"draw" is not one of/],
  ]) {
    await visitor.page.goto(home + question);
    await visitor.panel.getByText(message).waitFor();
    assert.deepEqual(await visitor.texts(".answer"), []);
    assert.equal(visitor.page.url(), new URL(home + question).href);
  }
});

test("an example changes only the number", async () => {
  await visitor.ask("#table=7");
  await visitor.panel.getByLabel("Sequence").selectOption("oblique");
  await visitor.panel.getByRole("link", { name: "20", exact: true }).click();
  await visitor.panel.getByText("20 terms of A113751").waitFor();
  assert.equal(visitor.page.url(), `${home}#table=20&sequence=oblique`);
});

test("settings that are folded away stay in sight", async () => {
  await visitor.ask("#check=");
  await visitor.panel.locator("summary").click();
  await visitor.panel.getByLabel("--sequence").selectOption("oblique");
  await visitor.panel.locator("summary").click();
  await visitor.drop({ "right.txt": RIGHT });
  assert.deepEqual(
    await visitor.texts("summary strong, .read-with"),
    Array(2).fill("sequence oblique"),
  );
  await assertInView(".read-with");
});

test("a grid in another spelling is shown as 8x8", async () => {
  await visitor.ask("");
  for (const text of ["8*8", "8 8", "8,8", "8, 8", "8 by 8"]) {
    await visitor.enter(text);
    assert.match(await visitor.slot("message"), /\b8x8\b/, text);
  }
});

test("a number past the command's limit is told the page's", async () => {
  for (const [question, limit] of [
    ["#count=2^60", "2^32"],
    ["#count=3x2^5000", "2^32"],
    ["#table=2^60", "10^7"],
    ["#plot=2^60", "10^7"],
    ["#check=1,2&offset=2^60", "2^32"],
  ]) {
    await visitor.ask(question);
    assert.deepEqual((await visitor.slot("message")).match(/\d+\^\d+/g), [limit]);
  }
});

test("an outcome is brought into view", async () => {
  await visitor.page.setViewportSize({ width: 1366, height: 657 });
  await visitor.ask("");
  assert.equal(await visitor.page.evaluate("scrollY"), 0);
  await visitor.drop({ "wrong.txt": WRONG });
  await assertInView("h2");
  await assertInView(".summary");
  await visitor.page.setViewportSize({ width: 390, height: 664 });
  for (const grid of ["4", "1920x1080", "30&recompute=on"]) {
    await visitor.ask(`#count=${grid}`);
    await assertInView(".number");
  }
  await assertInView('[data-slot="notices"] li');
});

test("a file that has changed on disk is asked for again", async () => {
  const path = join(scratch, "mended.txt");
  writeFileSync(path, WRONG);
  utimesSync(path, 0, 1e9);
  await visitor.ask("#check=");
  await visitor.choose("mended.txt");
  writeFileSync(path, RIGHT);
  await visitor.panel.locator("[type=submit]").click();
  await visitor.wait();
  assert.match(await visitor.slot("message"), /^mended.txt has changed.*choose it again$/);
  await visitor.choose("mended.txt");
  assert.equal(await visitor.slot("verdict"), "✓ All correct");
});

test("text that is not yet checked outlasts another tab", async () => {
  await visitor.ask("#check=");
  await visitor.panel.locator("textarea").fill(RIGHT);
  for (const comeBack of [() => visitor.openTab("Check"), () => visitor.page.goBack()]) {
    await visitor.openTab("Table");
    await comeBack();
    assert.equal(await visitor.page.locator("textarea:visible").inputValue(), RIGHT);
  }
});

test("Back shows finished answers without computing them", async () => {
  await visitor.ask("#count=5");
  await visitor.enter("6");
  await visitor.drop({ "wrong.txt": WRONG });
  await visitor.drop({ "right.txt": RIGHT });
  await visitor.page.evaluate("Worker = undefined");
  await visitor.page.goBack();
  await visitor.panel.getByText("✗ Not all correct", { exact: true }).waitFor();
  assert.equal(await visitor.slot("file-name"), "wrong.txt");
  await visitor.page.evaluate("history.go(-2)");
  await visitor.panel.getByText("Rectangles on 5 × 5 points", { exact: true }).waitFor();
  assert.equal(await visitor.slot("value"), printed("latrect value 5"));
  assert.ok(!(await isOutdated()));
});

test("the tiles of a long grid are no slivers", async () => {
  for (const grid of ["30x2", "2x30"]) {
    await visitor.ask(`#count=${grid}`);
    const square = await visitor.panel.locator(".shapes polygon").first().boundingBox();
    assert.ok(square && Math.min(square.width, square.height) >= 10, JSON.stringify(square));
  }
});

test("the tiles have a total, a key, and words for a screen reader", async () => {
  await visitor.ask("#count=4");
  const [all, tilted] = ["", "--sequence oblique"].map((more) =>
    printed(`latrect value 4 ${more}`),
  );
  assert.equal(await visitor.slot("shape-count"), `9 shapes, ${all} placements in all`);
  const key = [`${Number(all) - Number(tilted)} parallel to the axes`, `${tilted} tilted`];
  assert.deepEqual(await visitor.texts(".key li"), key);
  const spoken = await visitor.panel.locator(".shapes").ariaSnapshot();
  assert.match(spoken, /Parallel to the axes, 3 by 2\. Placements:\W+text: "4"/);
  assert.match(spoken, /Tilted, with sides 2 across and 2 up, and 1 across and 1 up/);
});

test("the window's title names the question", async () => {
  await visitor.ask("#count=7x4&sequence=oblique");
  assert.equal(await visitor.page.title(), "Count 7x4 (sequence oblique) · latrect");
  await visitor.drop({ "right.txt": RIGHT });
  assert.equal(await visitor.page.title(), "Check right.txt · latrect");
  await visitor.openTab("Table");
  assert.equal(await visitor.page.title(), "Table 1000 · latrect");
});
