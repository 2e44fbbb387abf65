// The part that the worker uses of latrect.js, which scripts/web makes from crates/web/src/bindings.rs.

declare const wasm_bindgen: {
  /** Instantiates the module, unless that is done. */
  (source: { module_or_path: WebAssembly.Module }): Promise<unknown>;
  respond(request: string, input: Uint8Array): string;
  maxInputBytes(): number;
};
