//! The WebAssembly module of the web page. It takes the text of a form's fields, and answers in
//! JSON, with every term as a string. `web/types.d.ts` has the types of both.

#[cfg(target_family = "wasm")]
mod bindings;
mod count;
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
    /// Appends to the file that the visitor can download.
    fn write(&self, bytes: &[u8]);
}

/// Does the job of a `Request` in JSON, where `input` is the file to check. The result has an
/// `answer` or a `refusal`.
pub fn respond(request: &str, input: &[u8], host: Arc<dyn Host>) -> String {
    let question = Question::new(request, host);
    let outcome = match question.job() {
        "choices" => Ok(jobs::choices()),
        "count" => count::count(&question),
        "part" => count::part(&question),
        "table" => jobs::table(&question),
        "check" => jobs::check(&question, input),
        "plot" => jobs::plot(&question),
        job => Err(Refusal::new(None, format!("no job is called {job:?}"))),
    };
    match outcome {
        Ok(answer) => json!({ "answer": answer }),
        Err(Refusal { field, message, command }) => {
            json!({ "refusal": { "field": field, "message": message, "command": command } })
        }
    }
    .to_string()
}
