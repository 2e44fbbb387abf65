// The part that the worker uses of latrect.js, which scripts/web makes from crates/web/src/bindings.rs.

export default function instantiate(source: {
  module_or_path: WebAssembly.Module;
}): Promise<unknown>;
export function respond(job: string, fields: string): string;
