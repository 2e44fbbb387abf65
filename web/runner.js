// Runs each job in workers of its own. Ending them stops the job, and gives its memory back.

/** @import { Answers, Job, Message, Outcome, Part, Question, Refusal, Reply, Request } from "./types.js" */
import { load } from "./module.js";

/** Each worker has a copy of the module's memory, and with more a value's tail is all that is left. */
const MAX_WORKERS = 16;

/** @typedef {(fraction: number) => void} OnProgress */

/** @type {ReturnType<typeof load> | undefined} */
let loading;

class Refused extends Error {
  /** @param {Refusal} refusal */
  constructor(refusal) {
    super(refusal.message);
    this.refusal = refusal;
  }
}

/** The workers of one job, and what they have written and said. */
class Crew {
  /** @type {Worker[]} */ #workers = [];
  #isDismissed = false;
  /** @type {Blob[]} */ written = [];
  /** @type {string[]} */ notices = [];

  /**
   * @template {Request["job"]} Job
   * @param {Request & {job: Job}} request
   * @param {{seat?: number, input?: Blob, onProgress?: OnProgress}} settings `seat` picks the worker
   * @returns {Promise<Reply[Job]>}
   */
  async ask(request, { seat = 0, input, onProgress } = {}) {
    loading ??= load();
    const { module, script, isRelaxed } = await loading;
    if (this.#isDismissed) throw new Error("the job has ended");
    this.#workers[seat] ??= new Worker(script);
    const worker = this.#workers[seat];
    return new Promise((resolve, reject) => {
      worker.onerror = ({ message }) => reject(new Error(message ?? "a worker did not start"));
      /** @param {MessageEvent<Message<Reply[Job]>>} event */
      worker.onmessage = ({ data }) => {
        if ("progress" in data) onProgress?.(data.progress);
        else if ("notice" in data) this.notices.push(data.notice);
        else if ("bytes" in data) this.written.push(new Blob([data.bytes]));
        else if ("answer" in data) resolve(data.answer);
        else {
          // The module may have been cut short, so its worker is not asked again.
          worker.terminate();
          delete this.#workers[seat];
          reject(new Refused(data.refusal));
        }
      };
      worker.postMessage({ module, request: { ...request, isRelaxed }, input });
    });
  }

  dismiss() {
    this.#isDismissed = true;
    for (const worker of this.#workers) worker?.terminate();
  }
}

/** Each worker takes the next part of a large value. @param {Crew} crew @param {Question} question @param {OnProgress} onProgress */
async function count(crew, { fields }, onProgress) {
  const workers = Math.min(navigator.hardwareConcurrency || 1, MAX_WORKERS);
  const reply = await crew.ask({ job: "count", fields, workers }, { onProgress });
  if (!("parts" in reply)) return reply;
  const totalCost = reply.parts.reduce((sum, { cost }) => sum + cost, 0);
  const [queue, sums] = [reply.parts.values(), /** @type {Reply["part"][]} */ ([])];
  let doneCost = 0;
  /** @param {Part} _ @param {number} seat */
  const work = async (_, seat) => {
    for (const part of queue) {
      let reported = 0;
      /** @param {number} fraction */
      const advance = (fraction) => {
        doneCost += (fraction - reported) * part.cost;
        reported = fraction;
        onProgress(Math.min(doneCost / totalCost, 1));
      };
      sums.push(await crew.ask({ job: "part", fields, part }, { seat, onProgress: advance }));
      advance(1);
    }
  };
  await Promise.all(reply.parts.slice(0, workers).map(work));
  return crew.ask({ job: "count", fields, sums });
}

/** A file that is refused keeps no other from its verdict. @param {Crew} crew @param {Question} question @param {OnProgress} onProgress */
async function check(crew, { fields: { check: text, ...fields }, files }, onProgress) {
  const names = files.map(({ name }) => name);
  const inputs = files.length ? files : [new Blob([text])];
  /** @type {Answers["check"]} */
  const answer = { command: "", files: [] };
  for (const [index, input] of inputs.entries()) {
    const name = names[index];
    /** @type {OnProgress} */
    const advance = (fraction) => onProgress((index + fraction) / inputs.length);
    try {
      const settings = { input, onProgress: advance };
      const verdict = await crew.ask({ job: "check", fields, name, names }, settings);
      answer.files.push({ name, verdict });
      answer.command = verdict.command;
    } catch (error) {
      if (!(error instanceof Refused) || error.refusal.field || inputs.length === 1) throw error;
      answer.files.push({ name, refusal: error.refusal });
      answer.command = error.refusal.command ?? answer.command;
    }
  }
  return answer;
}

/** The first request, which also shows that the page can compute. */
export async function choices() {
  const crew = new Crew();
  return crew.ask({ job: "choices", fields: {} }).finally(() => crew.dismiss());
}

/**
 * @param {Question} question @param {AbortSignal} signal @param {OnProgress} onProgress
 * @returns {Promise<Outcome>}
 */
export async function run(question, signal, onProgress) {
  const [crew, startedAt, { job, fields }] = [new Crew(), performance.now(), question];
  const aborted = new Promise((_, reject) => signal.addEventListener("abort", reject));
  const work =
    job === "count" || job === "check"
      ? { count, check }[job](crew, question, onProgress)
      : crew.ask({ job, fields }, { onProgress });
  try {
    const answer = /** @type {Answers[Job]} */ (await Promise.race([work, aborted]));
    const seconds = (performance.now() - startedAt) / 1000;
    return { answer, file: new Blob(crew.written), notices: crew.notices, seconds };
  } catch (error) {
    if (signal.aborted) return { stopped: true };
    if (error instanceof Refused) return { refusal: error.refusal };
    return { refusal: { message: `the browser could not run this job (${error})` } };
  } finally {
    crew.dismiss();
  }
}
