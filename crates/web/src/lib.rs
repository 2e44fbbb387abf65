//! The WebAssembly module of the web page. It takes the text of a form's fields, and answers in
//! JSON, with every term as a string. `web/types.d.ts` has the shapes of the answers.

#[cfg(target_family = "wasm")]
mod bindings;
mod jobs;
mod question;
mod refusal;

use std::sync::Arc;

use serde_json::json;

use self::question::Question;
use self::refusal::Refusal;
use latrect_core::Observer;

/// The worker that the module runs in.
pub trait Host: Observer {
    /// The size in bytes of the file to check.
    fn input_len(&self) -> u64;
    /// The contents of the file to check.
    fn input(&self) -> Vec<u8>;
    /// Appends to the file that the visitor can download.
    fn write(&self, bytes: &[u8]);
}

/// Does `job` for the `fields`, a JSON object of strings. The result has an `answer` or a `refusal`.
pub fn respond(job: &str, fields: &str, host: Arc<dyn Host>) -> String {
    let question = Question::new(fields, host);
    let outcome = match job {
        "sequences" => Ok(jobs::sequences()),
        "count" => jobs::count(&question),
        "table" => jobs::table(&question),
        "check" => jobs::check(&question),
        "plot" => jobs::plot(&question),
        _ => Err(Refusal::new(None, format!("no job is called {job:?}"))),
    };
    match outcome {
        Ok(answer) => json!({ "answer": answer }),
        Err(Refusal { field, message, command }) => {
            json!({ "refusal": { "field": field, "message": message, "command": command } })
        }
    }
    .to_string()
}
