// Joins the forms to the address, which holds the question, and to the history, which keeps answers.

/** @import { Question } from "./types.js" */
import { enableCopy, find } from "./dom.js";
import { canCompute } from "./module.js";
import { Panel } from "./panel.js";
import { fromAddress, isSame, titleOf, toAddress } from "./question.js";
import { choices } from "./runner.js";

/** Older answers are dropped once the files that the history keeps are larger than this. */
const MAX_KEPT_BYTES = 500e6;

const panels = {
  count: new Panel("count"),
  table: new Panel("table"),
  check: new Panel("check"),
  plot: new Panel("plot"),
};

/** The questions by the state of their entries in the history, oldest first. @type {Map<number, Question>} */
const visited = new Map();

/** A job's tab links to its last question. @param {{job: string}} _ @returns {HTMLAnchorElement} */
const tabOf = ({ job }) => find(document, `nav [data-job="${job}"]`);

/**
 * Shows the question's panel, and writes the question into the history.
 * @param {Question} question @param {"pushState" | "replaceState"} how
 */
function visit(question, how) {
  // A state outlives a reload, so a counter's numbers would come again.
  const state =
    how === "replaceState" && visited.has(history.state) ? history.state : Math.random();
  visited.set(state, question);
  tabOf(question).href = question.fault?.address ?? toAddress(question);
  history[how](state, "", tabOf(question).href);
  document.title = `${titleOf(question)} · latrect`;
  for (const panel of Object.values(panels)) {
    panel.section.hidden = panel.job !== question.job;
    tabOf(panel).ariaCurrent = String(panel.job === question.job);
  }
  let keptBytes = 0;
  for (const older of new Set([question, ...[...visited.values()].reverse()])) {
    keptBytes += older.result?.file.size ?? 0;
    if (keptBytes > MAX_KEPT_BYTES && older !== question) delete older.result;
  }
}

/** @param {boolean} isArrival whether the page has just been opened */
function followAddress(isArrival) {
  const fields = fromAddress(location.hash || tabOf(panels.count).hash);
  const job = fields.map(([name]) => name).find((name) => Object.hasOwn(panels, name)) ?? "count";
  const panel = panels[/** @type {keyof typeof panels} */ (job)];
  const isTab = tabOf(panel).href === location.href;
  const known = visited.get(history.state) ?? (isTab ? panel.question : undefined);
  // A form is left as it is, with whatever has been typed since, while its question stays.
  if (known && known === panel.question) return visit(known, "replaceState");

  const message = panel.fill(known ? Object.entries(known.fields) : fields, known?.files);
  const question = known ?? panel.read();
  if (message) question.fault = { message, address: location.hash };
  const isLink = isArrival ? location.hash !== "" : !known && !isTab;
  visit(question, "replaceState");
  const isBlank = job === "check" && !question.fields.check && !question.files.length;
  if (isBlank && !question.fault) panel.clear(question);
  else panel.ask(question, isLink);
}

/** @param {Panel} panel */
function submit(panel) {
  const [question, current] = [panel.read(), visited.get(history.state)];
  visit(question, isSame(question, current) ? "replaceState" : "pushState");
  panel.ask(question, true);
}

/** @param {FileList | null} files */
function checkFiles(files) {
  if (!files?.length) return;
  panels.check.form.check.value = "";
  panels.check.hold([...files]);
  submit(panels.check);
}

function listen() {
  for (const panel of Object.values(panels)) {
    panel.form.onsubmit = (event) => {
      event.preventDefault();
      submit(panel);
    };
    // An example changes only the fields that it names.
    find(panel.form, ".examples").onclick = (event) => {
      const { target, ctrlKey, metaKey, shiftKey } = event;
      if (!(target instanceof HTMLAnchorElement) || ctrlKey || metaKey || shiftKey) return;
      event.preventDefault();
      const example = Object.fromEntries(fromAddress(target.hash));
      panel.fill(Object.entries({ ...panel.read().fields, ...example }));
      submit(panel);
    };
  }
  document.querySelectorAll(".copyable").forEach(enableCopy);

  /** @type {HTMLInputElement} */
  const chooser = panels.check.form.file;
  chooser.onchange = () => {
    checkFiles(chooser.files);
    // Otherwise choosing the same file again, once it is mended, would be no change.
    chooser.value = "";
  };
  // The form holds files or pasted text, never both.
  panels.check.form.check.oninput = () => panels.check.hold([]);

  // Files may be dropped anywhere. Dragged text is left to the browser.
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      if (type === "drop") checkFiles(event.dataTransfer.files);
    });
  }
  addEventListener("popstate", () => followAddress(false));
}

// If this fails, the script in index.html tells the visitor.
if (canCompute()) {
  for (const [name, options] of Object.entries(await choices())) {
    for (const select of document.querySelectorAll(`select[name=${name}]`)) {
      select.append(...options.map(([value, label]) => new Option(label, value)));
    }
  }
  find(document, "#loading").hidden = true;
  listen();
  followAddress(true);
} else {
  find(document, "#loading").textContent = "This page needs a browser with WebAssembly SIMD.";
}
