// Joins the forms to the address, which holds the question, as in `#table=1e4&sequence=oblique`.

/** @import { Fields } from "./types.js" */

import { enableCopy, find, slot } from "./dom.js";
import { Panel } from "./panel.js";
import { run } from "./runner.js";

/** Pasted text that is longer than this stays out of the address. */
const MAX_SHARED_TEXT = 500;

const panels = /** @type {const} */ (["count", "table", "check", "plot"]).map(
  (job) => new Panel(job),
);
const [countPanel, , checkPanel] = panels;
/** @type {HTMLInputElement} */
const chooser = checkPanel.form.file;
/** @type {HTMLTextAreaElement} */
const pasted = checkPanel.form.check;

/** @typedef {typeof panels[number]} AnyPanel */

/** The panels that have been asked something. @type {Set<AnyPanel>} */
const asked = new Set();

/** A panel's tab links to its last question. @param {AnyPanel} panel @returns {HTMLAnchorElement} */
const tabOf = ({ job }) => find(document, `nav [data-job="${job}"]`);

/** The job's own field, and the others that are not at their defaults. @param {AnyPanel} panel */
function fieldsOf({ job, form }) {
  /** @type {Fields} */
  const fields = { [job]: "" };
  for (const [name, value] of new FormData(form)) {
    const control = form.elements.namedItem(name);
    const isDefault = control instanceof HTMLSelectElement ? control.selectedIndex <= 0 : !value;
    if (typeof value === "string" && !isDefault) fields[name] = value;
  }
  return fields;
}

/** @param {Fields} fields */
function toAddress(fields) {
  /** Signs that numbers are typed with stay readable. @param {string} text */
  const encode = (text) => encodeURIComponent(text).replace(/%(5E|2B|2C)/g, decodeURIComponent);
  const pairs = Object.entries(fields).map(([name, value]) => `${name}=${encode(value)}`);
  return `#${pairs.join("&")}`;
}

/** @param {AnyPanel} shown */
function show(shown) {
  for (const panel of panels) {
    panel.section.hidden = panel !== shown;
    tabOf(panel).ariaCurrent = String(panel === shown);
  }
}

/** Asks what the panel's form says, and returns the question's address. @param {AnyPanel} panel */
function ask(panel) {
  const fields = fieldsOf(panel);
  asked.add(panel);
  if (panel === checkPanel) {
    const { check: text, ...hints } = fields;
    const file = chooser.files?.[0];
    slot(panel.form, "file-name").textContent = file?.name ?? "";
    panel.ask(file ? { ...hints, name: file.name } : hints, file ?? new Blob([text]));
    if (text.length > MAX_SHARED_TEXT) fields.check = "";
  } else {
    panel.ask(fields);
  }
  tabOf(panel).href = toAddress(fields);
  return tabOf(panel).href;
}

function followAddress() {
  // In a query `+` would be a space, but here it is a sum, as in `2^20+1`.
  const question = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B"));
  const panel = panels.find(({ job }) => question.has(job));
  if (!panel) return location.replace(tabOf(countPanel).href);
  show(panel);
  if (asked.has(panel) && tabOf(panel).href === location.href) return;
  panel.form.reset();
  for (const [name, value] of question) {
    const control = /** @type {HTMLInputElement | null} */ (panel.form.elements.namedItem(name));
    if (control?.type === "checkbox") control.checked = true;
    else if (control && control !== chooser) control.value = value;
    // An address may name a choice that is not offered. It must be refused, not replaced.
    if (control instanceof HTMLSelectElement && control.value !== value) {
      control.add(new Option(value, value, false, true));
    }
    if (value) control?.closest("details")?.setAttribute("open", "");
  }
  if (panel === checkPanel && !pasted.value) panel.clear();
  else history.replaceState(null, "", ask(panel));
}

function forgetFile() {
  chooser.value = "";
  slot(checkPanel.form, "file-name").textContent = "";
}

/** @param {FileList | undefined} files */
function checkFile(files) {
  if (!files?.length) return;
  chooser.files = files;
  pasted.value = "";
  show(checkPanel);
  checkPanel.form.requestSubmit();
}

for (const panel of panels) {
  panel.form.onsubmit = (event) => {
    event.preventDefault();
    const address = ask(panel);
    if (address !== location.href) history.pushState(null, "", address);
  };
  // An example is asked again even if the address already holds it.
  find(panel.form, ".examples").onclick = ({ target }) => {
    if (!(target instanceof HTMLAnchorElement)) return;
    asked.delete(panel);
    if (target.href === location.href) followAddress();
  };
}
document.querySelectorAll(".copyable").forEach(enableCopy);

chooser.onchange = () => checkFile(chooser.files ?? undefined);
// Otherwise choosing the same file again, once it is mended, would be no change.
chooser.onclick = forgetFile;
// The form holds a file or pasted text, never both.
pasted.oninput = forgetFile;
checkPanel.form.onreset = forgetFile;
// A file may be dropped anywhere. Dragged text is left to the browser.
for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") checkFile(event.dataTransfer.files);
  });
}

const sequences = await run("sequences", {});
if ("answer" in sequences) {
  for (const select of document.querySelectorAll("select[name=sequence]")) {
    select.append(
      ...sequences.answer.map(({ name, oeis }) => new Option(`${name} (${oeis})`, name)),
    );
  }
  find(document, "#loading").remove();
  addEventListener("hashchange", followAddress);
  followAddress();
} else if ("refusal" in sequences) {
  find(document, "#loading").textContent = sequences.refusal.message;
}
