//! Verifying a path, or bytes that the calling thread supplies.

use std::io::{self, Cursor, ErrorKind, Read};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::convert::{Int, Outcome};
use super::settings::Keywords;
use super::watch::{BackgroundCall, Outbox, Watcher};
use latrect::{Report, unstable};

#[pyfunction]
pub(super) fn verify_path<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Keywords,
    path: PathBuf,
) -> Outcome<Bound<'py, PyDict>> {
    Ok(fields(py, watcher.run(settings, move |settings| unstable::verify_path(&path, settings))?)?)
}

/// Asks the caller for more bytes by sending `None`. An empty answer ends the input.
struct CallerInput<'a> {
    requests: &'a Outbox<Option<Report>>,
    replies: Receiver<Vec<u8>>,
    unread: Cursor<Vec<u8>>,
}

impl Read for CallerInput<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        if self.unread.position() == self.unread.get_ref().len() as u64 {
            let reply = self.requests.send(None).ok().and_then(|()| self.replies.recv().ok());
            self.unread = Cursor::new(reply.ok_or(ErrorKind::BrokenPipe)?);
        }
        self.unread.read(room)
    }
}

/// `read` runs on the caller's thread, since some sources allow no other, and Ctrl-C reaches it.
#[pyfunction]
pub(super) fn verify_bytes<'py>(
    watcher: Watcher,
    settings: Keywords,
    read: Bound<'py, PyAny>,
) -> Outcome<Bound<'py, PyDict>> {
    let (reply, replies) = mpsc::channel();
    let mut call = BackgroundCall::start(settings.0, false, |settings, requests| {
        unstable::verify_input(
            CallerInput { requests, replies, unread: Cursor::default() },
            settings,
        )
        .map(Some)
    })?;
    loop {
        if let Some(report) = call.next(&watcher)? {
            return Ok(fields(read.py(), report)?);
        }
        // On an exception the channels close, which ends the work while it still reads.
        let _ = reply.send(read.call0()?.extract::<&[u8]>().map_err(PyErr::from)?.to_vec());
    }
}

fn fields(py: Python, report: Report) -> PyResult<Bound<PyDict>> {
    let wrong = report
        .first_wrong
        .iter()
        .map(|wrong| (wrong.line, wrong.n, Int(wrong.found), Int(wrong.expected)));
    let fields = PyDict::new(py);
    fields.set_item("ok", report.is_ok())?;
    fields.set_item("text", report.to_string())?;
    fields.set_item("sequence", report.sequence.to_string())?;
    fields.set_item("checked", report.checked)?;
    fields.set_item("wrong", report.wrong)?;
    fields.set_item("first_wrong", wrong.collect::<Vec<_>>())?;
    fields.set_item("diagnosis", report.diagnosis)?;
    fields.set_item("damage", report.damage)?;
    fields.set_item("warnings", report.warnings)?;
    Ok(fields)
}
