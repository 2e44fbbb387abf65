// The page's jobs, each against the native command.

import assert from "node:assert/strict";
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import axe from "axe-core";
import { home, printed, scratch, shell, siteFiles } from "./site.js";
import { visitor } from "./visitor.js";

/** Asserts that the download is the file that `line` writes, and returns it. @param {string} line */
async function assertSameFile(line) {
  const { name, bytes } = await visitor.download();
  printed(`${line} -o ${name}`);
  assert.ok(bytes.equals(readFileSync(join(scratch, name))), `${name} differs from ${line}`);
  return bytes.toString();
}

/** Asserts that the page says what `line` does. @param {string} line @param {string} [input] */
async function assertSameVerdict(line, input) {
  const { status, stdout, stderr } = shell(line, input);
  if (status === 2) return assert.equal(`latrect: ${await visitor.slot("message")}\n`, stderr);
  const lines = [...(await visitor.texts(".findings li")), await visitor.slot("summary")];
  assert.equal(`${lines.join("\n")}\n`, stdout);
  const warnings = await visitor.texts('[data-slot="warnings"] li');
  assert.equal(warnings.map((warning) => `latrect: warning: ${warning}\n`).join(""), stderr);
  assert.equal((await visitor.slot("verdict")).includes("All correct"), status === 0);
}

/** The name of the field that the refusal stands beside. */
const refusedField = () =>
  visitor.panel.locator(".field:has(.refusal) [aria-invalid]").getAttribute("name");

test("the page is under 1 MB compressed", () => {
  const sizes = [...siteFiles.values()].map((bytes) => gzipSync(bytes).length);
  assert.ok(sizes.reduce((sum, size) => sum + size) < 1e6, String(sizes));
});

test("it opens on a worked example", async () => {
  await visitor.ask("");
  assert.equal(await visitor.slot("value"), printed("latrect value 4"));
  assert.ok((await visitor.texts(".shapes li")).length > 1);
  assert.match(await visitor.page.locator("header").innerText(), /points, not cells/);
});

test("counts are the command's, and are copied whole", async () => {
  await visitor.ask("");
  for (const grid of ["0", "1", "1000", "1920x1080", "2^32x3", "1e6 × 777777", "2**20+1", "2^24"]) {
    await visitor.enter(grid);
    assert.equal(await visitor.slot("value"), printed(`latrect value '${grid}'`));
  }
  await visitor.page.getByLabel("Copy the number").click();
  await visitor.panel.getByText("Copied").waitFor();
  const copied = await visitor.page.evaluate(() => navigator.clipboard.readText());
  assert.equal(copied, printed(await visitor.slot("command")));
});

test("the shapes are those of draw", async () => {
  for (const grid of ["5", "4x7", "30"]) {
    await visitor.ask(`#count=${grid}`);
    const drawing = await assertSameFile(`latrect draw ${grid}`);
    const drawn = [...drawing.matchAll(/points="(.*?)".*>(\d+)<\/text>/g)];
    const shown = await visitor.panel
      .locator(".shapes li")
      .evaluateAll((tiles) =>
        tiles.map((tile) => [
          tile.querySelector("polygon")?.getAttribute("points"),
          tile.textContent,
        ]),
      );
    assert.deepEqual(
      shown,
      drawn.map((match) => match.slice(1)),
    );
  }
  await visitor.enter("31");
  assert.deepEqual(await visitor.texts(".shapes"), []);
});

test("every sequence and format is the command's, byte for byte", async () => {
  await visitor.ask("#table=20");
  const [sequence, format] = ["Sequence", "File"].map((label) => visitor.panel.getByLabel(label));
  const [names, formats] = await Promise.all(
    [sequence, format].map((select) =>
      select.evaluate((/** @type {HTMLSelectElement} */ { options }) =>
        Array.from(options, ({ value }) => value),
      ),
    ),
  );
  // The command's refusals list what it knows.
  const known = shell("latrect table 5 --sequence x").stderr.match(/[a-z-]+(?= \(A\d)/g);
  assert.deepEqual(names, known);
  assert.ok(shell("latrect table 5 --format x").stderr.includes(formats.join(", ")));
  for (const [index, name] of names.entries()) {
    await sequence.selectOption(name);
    await format.selectOption(formats[index % formats.length]);
    await visitor.enter("3000");
    await assertSameFile(
      `latrect table 3000 --sequence ${name} --format ${await format.inputValue()}`,
    );
  }
  for (const last of ["0", "3e5"]) {
    await visitor.ask(`#table=${last}&format=list&height=9&mod=10^9+7`);
    await assertSameFile(`latrect table ${last} --format list --height 9 --mod 10^9+7`);
  }
});

test("a table shows its first and last rows", async () => {
  for (const last of ["0", "3", "10", "11", "2^20"]) {
    await visitor.ask(`#table=${last}`);
    const rows = (await assertSameFile(`latrect table ${last}`)).split("\n").slice(0, -1);
    const ends = rows.length > 10 ? [...rows.slice(0, 5), "⋮ ⋮", ...rows.slice(-5)] : rows;
    assert.deepEqual(
      await visitor.texts("td"),
      ends.flatMap((row) => row.split(" ")),
    );
  }
});

test("files get the command's verdict", async () => {
  await visitor.ask("#check=");
  printed(
    "latrect table 5000 -o b085582.txt && sed '77s/$/1/; 4000s/ 3/ 4/' b085582.txt > bad.txt",
  );
  printed("latrect table 900 --sequence oblique --format csv | gzip > A113751.csv.gz");
  printed(
    `cp '${new URL("../../tests/data/values_up_to_1000.absbp.xz", import.meta.url).pathname}' t.xz`,
  );
  writeFileSync(join(scratch, "b122225.txt"), "1 0\r\n2 0\r\n3 1\r\n");
  writeFileSync(join(scratch, "empty.txt"), "");
  for (const name of [
    "b085582.txt",
    "bad.txt",
    "A113751.csv.gz",
    "t.xz",
    "b122225.txt",
    "empty.txt",
  ]) {
    await visitor.choose(name);
    await assertSameVerdict(`latrect verify ${name}`);
  }
});

test("pasted text gets the command's verdict, with its hints", async () => {
  await visitor.ask("#check=");
  await visitor.enter("0, 1, 10, 45, 130");
  await assertSameVerdict("latrect verify -", "0, 1, 10, 45, 130");
  await visitor.panel.locator("summary").click();
  await visitor.panel.getByLabel("--sequence").selectOption("oblique");
  await visitor.panel.getByLabel("--column").fill("mine");
  await visitor.panel.getByLabel("--offset").fill("3");
  const text = '{"yours": [2, 9, 31], "mine": [1, 8, 30]}';
  await visitor.enter(text);
  await assertSameVerdict("latrect verify - --sequence oblique --column mine --offset 3", text);
  assert.match(await visitor.slot("summary"), /all correct/);
  const remainders = printed("latrect table 40 --height 7 --mod 10^3+9");
  await visitor.ask(`#check=${encodeURIComponent(remainders)}&height=7&mod=10^3+9`);
  await assertSameVerdict("latrect verify - --height 7 --mod 10^3+9", remainders);
  assert.match(await visitor.slot("summary"), /all correct/);
});

test("a file that is dropped anywhere is checked", async () => {
  await visitor.ask("");
  await visitor.drop({ "dropped.txt": "1 0\n2 2\n" });
  await assertSameVerdict("latrect verify -", "1 0\n2 2\n");
  assert.equal(await visitor.slot("file-name"), "dropped.txt");
});

test("markup in a file, its name or the address stays text", async () => {
  const name = "it's <img src=x onerror=alert(1)>.txt";
  writeFileSync(join(scratch, name), "1 0\n2 1\n3 <img/src=x/onerror=alert(2)>\n4 44\n");
  await visitor.ask("#check=");
  await visitor.choose(name);
  await assertSameVerdict(`latrect verify "${name}"`);
  assert.match(await visitor.slot("message"), /<img src=x.*<img\/src=x/);
  assert.equal(await visitor.panel.locator("img").count(), 0);
  writeFileSync(join(scratch, name), "1 0\n2 1\n");
  await visitor.ask("#check=");
  await visitor.choose(name);
  await assertSameVerdict(await visitor.slot("command"));
  await visitor.ask(`#table=5&sequence=${encodeURIComponent("<img src=x>")}`);
  assert.match(await visitor.slot("message"), /no sequence is called "<img src=x>"/);
  assert.equal(await visitor.panel.locator("img").count(), 0);
});

test("plots are the command's", async () => {
  for (const [question, line] of [
    ["#plot=50000", "latrect plot 50000"],
    ["#plot=2e4&spectrum=on", "latrect plot 2e4 --spectrum"],
  ]) {
    await visitor.ask(question);
    await assertSameFile(line);
    await visitor.panel
      .locator("img")
      .evaluate((/** @type {HTMLImageElement} */ image) => image.decode());
  }
});

test("a long job tells the time left, leaves the page working, and stops", async () => {
  await visitor.open("#count=2^32");
  await visitor.panel.getByText(/% done, about \d.* left/).waitFor();
  await visitor.page.getByRole("link", { name: "Table" }).click();
  await visitor.page.getByText("1,000 terms", { exact: true }).waitFor();
  await visitor.page.getByRole("link", { name: "Count" }).click();
  const ends = visitor.page.workers().map((worker) => worker.waitForEvent("close"));
  assert.notEqual(ends.length, 0);
  await visitor.page.getByRole("button", { name: "Stop" }).click();
  await visitor.panel.getByText("Stopped.").waitFor();
  await Promise.all(ends);
  await visitor.enter("1000");
  assert.equal(await visitor.slot("value"), printed("latrect value 1000"));
});

test("a new question replaces a running one", async () => {
  await visitor.open("#count=2^32");
  await visitor.enter("12");
  assert.equal(await visitor.slot("value"), printed("latrect value 12"));
});

test("past a limit it shows the command that does the job", async () => {
  for (const [question, command] of [
    ["#count=2^32+1", "latrect value 2^32+1"],
    ["#count=5x2**33", "latrect value '5x2**33'"],
    ["#table=1e7+1&format=csv", "latrect table 1e7+1 --format csv -o A085582.csv"],
    ["#plot=2^24", "latrect plot 2^24 -o law.svg"],
    ["#check=1,2,3&offset=2^40", "latrect verify FILE --offset 2^40"],
  ]) {
    await visitor.ask(question);
    assert.deepEqual(await visitor.texts(".refusal code"), [command]);
    assert.deepEqual(await visitor.texts(".answer"), []);
  }
  writeFileSync(join(scratch, "long.txt"), "");
  truncateSync(join(scratch, "long.txt"), 50_000_001);
  await visitor.ask("#check=");
  await visitor.choose("long.txt");
  assert.match(await visitor.slot("message"), /50 MB/);
  assert.deepEqual(await visitor.texts(".refusal code"), ["latrect verify long.txt"]);
  assert.equal(await refusedField(), "file");
});

test("bad input gets the command's message, beside its field", async () => {
  for (const [question, line, field] of [
    ...["", "abc", "1.5", "-3", "1.000", "3x", "0xff"].map((text) => [
      `#count=${text}`,
      `latrect value -- '${text}'`,
      "count",
    ]),
    ["#table=5&sequence=nine", "latrect table 5 --sequence nine", "sequence"],
    ["#plot=1", "latrect plot 1 -o law.svg", "plot"],
    ["#check=0,1&offset=x", "latrect verify - --offset x", "offset"],
  ]) {
    await visitor.ask(question);
    const [message, { stderr }] = [await visitor.slot("message"), shell(line)];
    assert.ok(stderr.includes(`: ${message}\n`), `${message} is not in ${stderr}`);
    assert.equal(await refusedField(), field);
  }
});

test("an example is asked again after an edit", async () => {
  await visitor.ask("#count=7x4");
  await visitor.panel.getByLabel("Points on a side").fill("3");
  await visitor.panel.getByRole("link", { name: "7x4" }).click();
  assert.equal(await visitor.panel.getByLabel("Points on a side").inputValue(), "7x4");
});

test("the address holds the question", async () => {
  await visitor.ask("#table=20");
  await visitor.panel.getByLabel("Sequence").selectOption("oblique");
  await visitor.panel.getByLabel("second route").check();
  await visitor.enter("2^5+1");
  const [question, cells] = [
    "#table=2^5+1&sequence=oblique&recompute=on",
    await visitor.texts("td"),
  ];
  assert.equal(visitor.page.url(), home + question);
  await visitor.page.goBack();
  await visitor.panel.getByText("20 terms").waitFor();
  await visitor.ask(question);
  assert.deepEqual(await visitor.texts("td"), cells);
  assert.equal(cells.at(-1), printed("latrect value 33 --sequence oblique"));
});

test("a second route confirms a count and a table", async () => {
  for (const question of ["#count=9e5", "#count=3e6", "#count=9000x700", "#table=1e5"]) {
    await visitor.ask(`${question}&recompute=on`);
    const { stderr } = shell(await visitor.slot("command"));
    assert.match(stderr, /check passed/);
    assert.equal(`latrect: ${await visitor.texts('[data-slot="notices"] li')}\n`, stderr);
  }
});

test("the keyboard alone reaches a table and downloads it", async () => {
  await visitor.ask("");
  const { keyboard } = visitor.page;
  /** @param {string} selector */
  const tabTo = async (selector) => {
    for (let presses = 0; !(await visitor.page.locator(`${selector}:focus`).count()); presses++) {
      assert.ok(presses < 20, `Tab does not reach ${selector}`);
      await keyboard.press("Tab");
    }
  };
  await tabTo("nav [data-job=table]");
  await keyboard.press("Enter");
  await visitor.panel.getByText("1,000 terms").waitFor();
  await tabTo("[name=table]");
  await keyboard.type("7\n");
  await visitor.panel.getByText("7 terms").waitFor();
  await tabTo("[download]");
  const [download] = await Promise.all([
    visitor.page.waitForEvent("download"),
    keyboard.press("Enter"),
  ]);
  assert.equal(readFileSync(await download.path(), "utf8"), `${printed("latrect table 7")}\n`);
});

test("every state fits 360 pixels, and is accessible in light and dark", async () => {
  await visitor.page.setViewportSize({ width: 360, height: 700 });
  const wrong = `#check=0,1,${"9".repeat(60)}&offset=1`;
  for (const question of ["", "#count=2^22", "#count=2^40", "#table=1e5", wrong, "#plot=99"]) {
    await visitor.ask(question);
    if (question === wrong) await visitor.drop({ "a.txt": "1 0\n", "b.txt": "1 1\n", "c.txt": "" });
    if (question === "#plot=99") await visitor.panel.getByLabel("last index").fill("7");
    const width = await visitor.page.evaluate(() => document.documentElement.scrollWidth);
    assert.ok(width <= 360, `${question} is ${width} pixels wide`);
    await visitor.page.evaluate(axe.source);
    for (const colorScheme of /** @type {const} */ (["light", "dark"])) {
      await visitor.page.emulateMedia({ colorScheme });
      /** @type {axe.AxeResults} */
      const { violations } = await visitor.page.evaluate("axe.run()");
      const found = violations.flatMap(({ id, nodes }) =>
        nodes.map(({ html }) => `${id}: ${html}`),
      );
      assert.deepEqual(found, [], question);
    }
  }
});
