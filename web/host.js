// What the module calls while it works. See crates/web/src/bindings.rs.

/** @import { Message } from "./types.js" */

const PROGRESS_INTERVAL_MS = 100;
let lastProgressAt = 0;
let file = new Blob();

/** @param {Message} message @param {Transferable[]} transfer */
export const send = (message, transfer = []) => postMessage(message, { transfer });

/** @param {Blob} blob */
export function setInput(blob) {
  file = blob;
}

export const inputLength = () => file.size;
export const input = () => new Uint8Array(new FileReaderSync().readAsArrayBuffer(file));

/** @param {string} message */
export const notice = (message) => send({ notice: message });

/** @param {number} fraction */
export function progress(fraction) {
  if (performance.now() - lastProgressAt < PROGRESS_INTERVAL_MS) return;
  lastProgressAt = performance.now();
  send({ progress: fraction });
}

/** @param {Uint8Array} view of the module's memory, which is reused after the call */
export function write(view) {
  const bytes = view.slice();
  send({ bytes }, [bytes.buffer]);
}
