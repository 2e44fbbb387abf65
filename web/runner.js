// Runs each job in a worker of its own. Ending the worker stops the job, and gives its memory back.

/** @import { Answers, Fields, Message, Outcome } from "./types.js" */

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

// Compiling from a stream would need the host to know the module's media type.
async function compile() {
  const response = await fetch(new URL("latrect_bg.wasm", import.meta.url));
  if (!response.ok) throw new Error(`status ${response.status}`);
  return WebAssembly.compile(await response.arrayBuffer());
}

/**
 * @template {keyof Answers} Job
 * @param {Job} job
 * @param {Fields} fields
 * @param {{input?: Blob, signal?: AbortSignal, onProgress?: (fraction: number) => void}} settings
 * @returns {Promise<Outcome<Answers[Job]>>}
 */
export function run(job, fields, { input = new Blob(), signal, onProgress } = {}) {
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  const parts = /** @type {Blob[]} */ ([]);
  const notices = /** @type {string[]} */ ([]);
  let startedAt = 0;
  return new Promise((resolve) => {
    /** @param {Outcome<Answers[Job]>} outcome */
    const finish = (outcome) => {
      worker.terminate();
      resolve(outcome);
    };
    /** @param {unknown} cause */
    const failToLoad = (cause) => {
      compiled = undefined;
      const advice = "it needs its own files, and a browser with WebAssembly SIMD";
      finish({ refusal: { message: `This page cannot compute: ${advice} (${cause}).` } });
    };
    signal?.addEventListener("abort", () => finish({ stopped: true }));
    worker.onerror = (event) => failToLoad(event.message ?? "its worker did not load");
    /** @param {MessageEvent<Message<Answers[Job]>>} event */
    worker.onmessage = ({ data }) => {
      if ("progress" in data) onProgress?.(data.progress);
      else if ("notice" in data) notices.push(data.notice);
      else if ("bytes" in data) parts.push(new Blob([data.bytes]));
      else if ("refusal" in data) finish(data);
      else {
        const seconds = (performance.now() - startedAt) / 1000;
        finish({ answer: data.answer, file: new Blob(parts), notices, seconds });
      }
    };
    compiled ??= compile();
    compiled.then((module) => {
      startedAt = performance.now();
      worker.postMessage({ module, job, fields, input });
    }, failToLoad);
  });
}
