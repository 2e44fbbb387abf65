// One job's part of the page: its form, its progress, and its refusal or answer.

/** @import { Job, Outcome, Question, Refusal, Result } from "./types.js" */
import { announce, fill, find, fromTemplate, slot } from "./dom.js";
import { fillForm, isSame, readForm, settingsOf, titleOf } from "./question.js";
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

export class Panel {
  /** The last that was asked. @type {Question | undefined} */
  question;
  /** The files that the form holds. @type {File[]} */
  #files = [];
  /** @type {AbortController | undefined} */
  #running;
  /** The outcome that is shown, and the question that it is for. @type {{part?: HTMLElement, question?: Question}} */
  #shown = {};

  /** @param {Job} job */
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
    find(this.card, ".gist").append(fromTemplate("notices"));
    this.card.append(fromTemplate("colophon"));
    slot(this.section, "action").textContent = find(this.form, "[type=submit]").textContent;
    this.form.oninput = () => this.#refresh();
    slot(this.section, "stop").onclick = () => {
      this.#running?.abort();
      find(this.form, "[type=submit]").focus();
    };
  }

  /** @returns {Question} */
  read() {
    return { job: this.job, fields: readForm(this.job, this.form), files: this.#files };
  }

  /** See `fillForm`. @param {[string, string][]} fields @param {File[]} files */
  fill(fields, files = []) {
    this.hold(files);
    return fillForm(this.form, fields);
  }

  /** @param {File[]} files */
  hold(files) {
    this.#files = files;
    const names = files.map(({ name }) => name).join(", ");
    this.form.querySelector('[data-slot="file-name"]')?.replaceChildren(names);
  }

  /** Ends any job that is running, and shows no outcome for `question`. @param {Question} question */
  clear(question) {
    this.#start(question);
    this.#show(undefined, false);
  }

  /**
   * Shows the answer that the question has kept, or else computes it.
   * @param {Question} question @param {boolean} reveals whether to scroll to the outcome
   */
  async ask(question, reveals) {
    const running = this.#start(question);
    /** @type {Outcome | undefined} */
    let outcome = question.fault ? { refusal: question.fault } : question.result;
    if (!outcome) {
      this.section.ariaBusy = "true";
      const [startedAt, title] = [performance.now(), titleOf(question)];
      /** @param {number} fraction */
      const onProgress = (fraction) =>
        this.#report(title, fraction, (performance.now() - startedAt) / 1000);
      onProgress(0);
      const progress = find(this.section, ".progress");
      const delay = setTimeout(() => this.#show(progress, reveals), PROGRESS_DELAY_MS);
      outcome = await run(question, running.signal, onProgress);
      clearTimeout(delay);
      if (this.#running !== running) return;
    }
    if ("refusal" in outcome) {
      this.#refuse(outcome.refusal, question, reveals);
    } else if ("stopped" in outcome) {
      this.#show(find(this.section, ".stopped"), reveals);
      announce("Stopped");
    } else {
      question.result = outcome;
      this.#answer(outcome, question);
      this.#show(this.card, reveals);
    }
  }

  /** @param {Question} question */
  #start(question) {
    this.#running?.abort();
    this.#running = new AbortController();
    this.question = question;
    this.#refresh();
    return this.#running;
  }

  /** Shows one outcome of the last question. @param {HTMLElement | undefined} part @param {boolean} reveals */
  #show(part, reveals) {
    this.#shown = { part, question: this.question };
    this.section.ariaBusy = String(Boolean(part?.matches(".progress")));
    const isOld = this.#refresh();
    if (reveals && !isOld)
      (part?.querySelector(".gist") ?? part)?.scrollIntoView({ block: "nearest" });
  }

  /** Holds the outcome against the form as it is now, and returns whether they differ. */
  #refresh() {
    const [now, { part, question }] = [this.read(), this.#shown];
    const isOld = !isSame(now, question);
    // A job goes on, and an answer stays, since either may have taken long.
    for (const each of [find(this.section, ".progress"), this.card]) each.hidden = each !== part;
    for (const each of [find(this.section, ".stopped"), this.refusal]) {
      each.hidden = each !== part || isOld;
    }
    this.card.inert = isOld;
    // While a new answer is on its way, the old one is only dimmed.
    find(this.section, ".outdated").hidden =
      !isOld || part !== this.card || question !== this.question;
    slot(this.section, "old-question").textContent = question ? titleOf(question) : "";
    if (this.refusal.hidden)
      this.form.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    // Settings that are folded away stay in sight.
    for (const details of this.form.querySelectorAll("details")) {
      slot(details, "settings").textContent = settingsOf(now, details);
    }
    return isOld;
  }

  /** @param {string} title @param {number} fraction @param {number} elapsed in seconds */
  #report(title, fraction, elapsed) {
    const bar = find(this.section, "progress");
    const left = Math.ceil((elapsed * (1 - fraction)) / fraction);
    const estimate = left < 10 ? `${Math.max(left, 1)} s` : duration(left);
    if (fraction > 0) bar.setAttribute("value", String(fraction));
    else bar.removeAttribute("value");
    const state =
      fraction > 0 ? `${Math.floor(100 * fraction)}% done, about ${estimate} left` : "working…";
    slot(this.section, "time-left").textContent = `${title}: ${state}`;
  }

  /** @param {Result} result @param {Question} question */
  #answer({ answer, file, notices, seconds }, question) {
    announce(views[this.job](this.card, /** @type {never} */ (answer), file));
    this.card.querySelector('[data-slot="settings"]')?.replaceChildren(settingsOf(question));
    fill(slot(this.card, "notices"), "li", notices);
    slot(this.card, "time").textContent = duration(seconds);
    showCommand(slot(this.card, "command"), answer.command);
    find(this.card, ".colophon").hidden = !answer.command;
  }

  /** @param {Refusal} refusal @param {Question} question @param {boolean} reveals */
  #refuse({ field, message, command }, { files }, reveals) {
    const control = find(this.form, `[name="${field ?? (files.length ? "file" : this.job)}"]`);
    control.closest("details")?.setAttribute("open", "");
    (control.closest(".joined, .drop") ?? control).after(this.refusal);
    slot(this.refusal, "message").textContent = message;
    slot(this.refusal, "instead").hidden = !command;
    showCommand(find(this.refusal, "code"), command ?? "");
    this.form.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    control.ariaInvalid = "true";
    control.setAttribute("aria-errormessage", this.refusal.id);
    this.#show(this.refusal, reveals);
  }
}
