// One job's part of the page: its form, its progress, and its refusal or answer.

/** @import { Fields, Job, Refusal } from "./types.js" */

import { announce, fill, find, fromTemplate, slot } from "./dom.js";
import { run } from "./runner.js";
import { views } from "./views.js";

/** A job that ends sooner shows no progress, so that the page does not jump. */
const PROGRESS_DELAY_MS = 250;

/** @param {number} seconds */
function duration(seconds) {
  if (seconds < 90) return `${seconds.toFixed(seconds < 1 ? 2 : seconds < 10 ? 1 : 0)} s`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min`;
  const hours = Math.round(seconds / 3600);
  return hours < 48 ? `${hours} hours` : `${Math.round(hours / 24)} days`;
}

/** @param {Element} code @param {string} command */
const showCommand = (code, command) => fill(code, "span", command.split(/(?<= )/));

/** @template {Job} J */
export class Panel {
  /** @type {AbortController | undefined} */
  #running;

  /** @param {J} job */
  constructor(job) {
    this.job = job;
    this.section = find(document, `section[data-job="${job}"]`);
    /** @type {HTMLFormElement} */
    this.form = find(this.section, "form");
    this.card = find(this.section, ".answer");
    this.refusal = find(fromTemplate("refusal"), ".refusal");
    this.refusal.id = `${job}-refusal`;
    this.form.append(this.refusal);
    this.form.after(fromTemplate("progress"));
    this.card.append(fromTemplate("colophon"));
    slot(this.section, "stop").onclick = () => {
      this.#running?.abort();
      find(this.form, "[type=submit]").focus();
    };
  }

  /** Ends any job that is running, and shows none of the outcomes. */
  clear() {
    this.#running?.abort();
    this.#running = undefined;
    this.#show(undefined);
  }

  /** @param {Fields} fields @param {Blob} [input] */
  async ask(fields, input) {
    this.#running?.abort();
    const running = new AbortController();
    this.#running = running;
    this.section.ariaBusy = "true";
    const startedAt = performance.now();
    /** @param {number} fraction */
    const onProgress = (fraction) => this.#report(fraction, (performance.now() - startedAt) / 1000);
    onProgress(0);
    const delay = setTimeout(() => this.#show(find(this.section, ".progress")), PROGRESS_DELAY_MS);
    const outcome = await run(this.job, fields, { input, signal: running.signal, onProgress });
    clearTimeout(delay);
    if (this.#running !== running) return;
    if ("refusal" in outcome) {
      this.#refuse(outcome.refusal);
    } else if ("stopped" in outcome) {
      this.#show(find(this.section, ".stopped"));
      announce("Stopped");
    } else {
      announce(views[this.job](this.card, outcome.answer, outcome.file));
      fill(slot(this.card, "notices"), "li", outcome.notices);
      slot(this.card, "time").textContent = duration(outcome.seconds);
      showCommand(slot(this.card, "command"), outcome.answer.command);
      this.#show(this.card);
    }
  }

  /** Shows one outcome, and hides the others. @param {HTMLElement | undefined} shown */
  #show(shown) {
    const [progress, stopped] = [find(this.section, ".progress"), find(this.section, ".stopped")];
    for (const part of [progress, stopped, this.refusal, this.card]) part.hidden = part !== shown;
    this.section.ariaBusy = String(shown === progress);
    for (const control of this.form.querySelectorAll("[aria-invalid]")) {
      control.removeAttribute("aria-invalid");
    }
    // On a small screen the outcome of a form may lie below the fold.
    if (this.form.matches(":focus-within")) {
      shown?.firstElementChild?.scrollIntoView({ block: "nearest" });
    }
  }

  /** @param {number} fraction @param {number} elapsed in seconds */
  #report(fraction, elapsed) {
    const bar = find(this.section, "progress");
    const left = Math.ceil((elapsed * (1 - fraction)) / fraction);
    const estimate = left < 10 ? `${Math.max(left, 1)} s` : duration(left);
    if (fraction > 0) bar.setAttribute("value", String(fraction));
    else bar.removeAttribute("value");
    slot(this.section, "time-left").textContent =
      fraction > 0 ? `${Math.floor(100 * fraction)}% done, about ${estimate} left` : "Working…";
  }

  /** @param {Refusal} refusal */
  #refuse({ field, message, command }) {
    const hasFile = Boolean(this.form.file?.files.length);
    const control = find(this.form, `[name="${field ?? (hasFile ? "file" : this.job)}"]`);
    control.closest("details")?.setAttribute("open", "");
    (control.closest(".joined, .drop") ?? control).after(this.refusal);
    slot(this.refusal, "message").textContent = message;
    slot(this.refusal, "instead").hidden = !command;
    showCommand(find(this.refusal, "code"), command ?? "");
    this.#show(this.refusal);
    control.ariaInvalid = "true";
    control.setAttribute("aria-errormessage", this.refusal.id);
  }
}
