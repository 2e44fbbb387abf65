//! What the module exports to `web/worker.js`, and imports from it.

use std::sync::Arc;

use wasm_bindgen::prelude::wasm_bindgen;

use crate::Host;
use crate::refusal::Limit;
use latrect_core::Observer;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    fn progress(fraction: f64);
    fn notice(message: &str);
    fn write(bytes: &[u8]);
}

struct Worker;

impl Observer for Worker {
    fn progress(&self, fraction: f64) {
        progress(fraction);
    }

    fn notice(&self, message: &str) {
        notice(message);
    }
}

impl Host for Worker {
    fn write(&self, bytes: &[u8]) {
        write(bytes);
    }
}

#[wasm_bindgen]
pub fn respond(request: &str, input: &[u8]) -> String {
    crate::respond(request, input, Arc::new(Worker))
}

/// The worker leaves a larger file unread.
#[wasm_bindgen(js_name = maxInputBytes)]
pub fn max_input_bytes() -> u32 {
    Limit::FILE.most as u32
}
