// Does one job, off the page's thread.

/** @import { Request } from "./types.js" */

import { send, setInput } from "./host.js";
import instantiate, { respond } from "./latrect.js";

/** @param {MessageEvent<Request>} event */
self.onmessage = async ({ data: { module, job, fields, input } }) => {
  try {
    await instantiate({ module_or_path: module });
    setInput(input);
    send(JSON.parse(respond(job, JSON.stringify(fields))));
  } catch (error) {
    // A module that is refused memory ends in a trap.
    const hint = error instanceof WebAssembly.RuntimeError ? ", perhaps for lack of memory" : "";
    send({ refusal: { message: `the browser could not finish this job${hint} (${error})` } });
  }
};
