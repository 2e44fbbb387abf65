// Loads all that a worker needs, once, so that a loaded page works without the network.

/** A function that returns a vector. */
const SIMD_PROBE = Uint8Array.from([
  0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15,
  11,
]);
/** `unreachable` and two `nop`: a trap with the length of a relaxed product. */
const TRAP = [0x00, 0x01, 0x01];

export const canCompute = () => typeof WebAssembly === "object" && WebAssembly.validate(SIMD_PROBE);

/** @param {string} name */
async function download(name) {
  const response = await fetch(new URL(name, import.meta.url)).catch(() => undefined);
  if (!response?.ok) throw new Error(`${name} did not load`);
  return response.arrayBuffer();
}

/**
 * Overwrites the relaxed products, for a browser that would refuse the module for them. The portable
 * back end reaches none. crates/web/bindgen lists them at the module's end.
 * @param {ArrayBuffer} module
 */
function removeRelaxedSimd(module) {
  /** @param {number} rank from the end */
  const word = (rank) => new DataView(module).getUint32(module.byteLength - 4 * (rank + 1), true);
  for (let rank = word(0); rank > 0; rank--) new Uint8Array(module).set(TRAP, word(rank));
}

export async function load() {
  const names = ["latrect_bg.wasm", "latrect.js", "worker.js"];
  const [bytes, ...scripts] = await Promise.all(names.map(download));
  try {
    const isRelaxed = WebAssembly.validate(bytes);
    if (!isRelaxed) removeRelaxedSimd(bytes);
    return {
      isRelaxed,
      // Compiling from a stream would need the host to know the module's media type.
      module: await WebAssembly.compile(bytes),
      script: URL.createObjectURL(new Blob(scripts, { type: "text/javascript" })),
    };
  } catch (error) {
    throw new Error(`${names[0]} did not compile: ${error}`);
  }
}
