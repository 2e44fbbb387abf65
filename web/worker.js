// Answers requests, off the page's thread. It runs as one script with latrect.js, which comes first.

/** @import { Message, Order } from "./types.js" */

const PROGRESS_INTERVAL_MS = 100;
let lastProgressAt = 0;

/** @param {Message} message @param {Transferable[]} transfer */
const send = (message, transfer = []) => postMessage(message, { transfer });

/** What the module calls while it works. See crates/web/src/bindings.rs. */
const host = {
  /** @param {string} notice */
  notice: (notice) => send({ notice }),
  /** @param {number} progress */
  progress(progress) {
    if (performance.now() - lastProgressAt < PROGRESS_INTERVAL_MS) return;
    lastProgressAt = performance.now();
    send({ progress });
  },
  /** @param {Uint8Array} view of the module's memory, which is reused after the call */
  write(view) {
    const bytes = view.slice();
    send({ bytes }, [bytes.buffer]);
  },
};
Object.assign(self, { host });

/** @param {unknown} error @param {Blob} [file] */
function explain(error, file) {
  // Chromium reads a file only as it was when it was chosen.
  if (error instanceof DOMException && file instanceof File) {
    return `${file.name} has changed or moved since it was chosen, or is no file; choose it again`;
  }
  // A module that is refused memory ends in a trap.
  const hint = error instanceof WebAssembly.RuntimeError ? ", perhaps for lack of memory" : "";
  return `the browser could not finish this job${hint} (${error})`;
}

/** @param {MessageEvent<Order>} event */
self.onmessage = async ({ data: { module, request, input } }) => {
  try {
    await wasm_bindgen({ module_or_path: module });
    // Firefox's `FileReaderSync` would cut a file that has grown to its old size.
    const isRead = input && input.size <= wasm_bindgen.maxInputBytes();
    const bytes = new Uint8Array(isRead ? await input.arrayBuffer() : []);
    const text = JSON.stringify({ ...request, size: input?.size });
    send(JSON.parse(wasm_bindgen.respond(text, bytes)));
  } catch (error) {
    send({ refusal: { message: explain(error, input) } });
  }
};
self.onmessageerror = () => send({ refusal: { message: "a worker could not receive the module" } });
