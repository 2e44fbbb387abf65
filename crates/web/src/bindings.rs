//! What the module exports to `web/worker.js`, and imports from `web/host.js`.

use std::sync::Arc;

use wasm_bindgen::prelude::wasm_bindgen;

use crate::Host;
use latrect_core::Observer;

#[wasm_bindgen(raw_module = "./host.js")]
extern "C" {
    fn progress(fraction: f64);
    fn notice(message: &str);
    #[wasm_bindgen(js_name = inputLength)]
    fn input_len() -> f64;
    fn input() -> Vec<u8>;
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
    fn input_len(&self) -> u64 {
        input_len() as u64
    }

    fn input(&self) -> Vec<u8> {
        input()
    }

    fn write(&self, bytes: &[u8]) {
        write(bytes);
    }
}

#[wasm_bindgen]
pub fn respond(job: &str, fields: &str) -> String {
    crate::respond(job, fields, Arc::new(Worker))
}
