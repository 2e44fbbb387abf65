// A question as a form holds it, as an address such as `#table=1e4&sequence=oblique`, and in words.

/** @import { Fields, Job, Question } from "./types.js" */

/** Pasted text that is longer than this stays out of the address. */
const MAX_SHARED_TEXT = 500;
const MAX_TITLE_TEXT = 60;

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

/** @param {HTMLFormElement} form @returns {Control[]} */
const controlsOf = (form) => Array.from(form.querySelectorAll("[name]:not([type=file])"));

/** The job's own field, and the others that are not at their defaults. @param {Job} job @param {HTMLFormElement} form */
export function readForm(job, form) {
  /** @type {Fields} */
  const fields = { [job]: "" };
  for (const control of controlsOf(form)) {
    const isSet =
      control instanceof HTMLSelectElement
        ? control.selectedIndex > 0
        : control.value && !control.matches("[type=checkbox]:not(:checked)");
    if (isSet) fields[control.name] = control.value;
  }
  return fields;
}

/** Sets one control, and returns why if it cannot hold the value. @param {Control} control @param {string} value */
function setControl(control, value) {
  if (control instanceof HTMLInputElement && control.type === "checkbox") {
    control.checked = value === "on";
    return ["on", "off"].includes(value) ? undefined : "is either on or off";
  }
  if (control instanceof HTMLSelectElement && !value) return;
  control.value = value;
  if (control instanceof HTMLSelectElement && control.value !== value) {
    // The module knows other spellings, and its refusal lists the choices.
    control.add(Object.assign(new Option(value, value, false, true), { className: "stray" }));
  }
  // A line's field would drop a line break, and so join two numbers.
  if (control instanceof HTMLInputElement && control.value !== value) return "takes one line";
}

/**
 * Makes the form hold these fields alone. Returns a message on the first that it cannot hold.
 * @param {HTMLFormElement} form @param {[name: string, value: string][]} fields
 */
export function fillForm(form, fields) {
  for (const option of form.querySelectorAll(".stray")) option.remove();
  form.reset();
  const controls = controlsOf(form);
  const faults = fields.map(([name, value], index) => {
    const control = controls.find((control) => control.name === name);
    if (!control) return `"${name}" is not one of ${controls.map(({ name }) => name).join(", ")}`;
    if (fields.findIndex(([other]) => other === name) < index) return `"${name}" is given twice`;
    if (value) control.closest("details")?.setAttribute("open", "");
    const fault = setControl(control, value);
    return fault && `"${name}" ${fault}`;
  });
  const fault = faults.find(Boolean);
  return fault && `the address’s field ${fault}`;
}

/** In a query `+` would be a space, but here it is a sum, as in `2^20+1`. @param {string} hash */
export const fromAddress = (hash) => [...new URLSearchParams(hash.slice(1).replaceAll("+", "%2B"))];

/** @param {Question} question */
export function toAddress({ fields }) {
  /** Signs that numbers are typed with stay readable. @param {string} text */
  const encode = (text) => encodeURIComponent(text).replace(/%(5E|2B|2C)/g, decodeURIComponent);
  const shared = fields.check?.length > MAX_SHARED_TEXT ? { ...fields, check: "" } : fields;
  const pairs = Object.entries(shared).map(([name, value]) => `${name}=${encode(value)}`);
  return `#${pairs.join("&")}`;
}

/** @param {Question} one @param {Question | undefined} other */
export const isSame = (one, other) =>
  one.files.length === other?.files.length &&
  one.files.every((file, index) => file === other.files[index]) &&
  JSON.stringify(one.fields) === JSON.stringify(other.fields);

/**
 * The fields besides the job's own, as in `sequence oblique, height 3`.
 * @param {Question} question @param {Element} [holder] of the only controls that count
 */
export const settingsOf = ({ job, fields }, holder) =>
  Object.entries(fields)
    .filter(([name]) => name !== job && (!holder || holder.querySelector(`[name="${name}"]`)))
    .map(([name, value]) => `${name} ${value}`)
    .join(", ");

/** As in `Table 1e4 (sequence oblique)`. @param {Question} question */
export function titleOf(question) {
  const { job, fields, files } = question;
  const subject = files.map(({ name }) => name).join(", ") || fields[job];
  const shown = subject.length > MAX_TITLE_TEXT ? `${subject.slice(0, MAX_TITLE_TEXT)}…` : subject;
  const settings = settingsOf(question);
  const words = [job[0].toUpperCase() + job.slice(1), shown, settings && `(${settings})`];
  return words.filter(Boolean).join(" ");
}
