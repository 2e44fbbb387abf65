//! Verifying a path, a table, or bytes that the calling thread supplies.

use std::io::{self, Cursor, ErrorKind, Read};
use std::path::PathBuf;
use std::sync::mpsc;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::convert::{Int, Outcome};
use super::settings::Keywords;
use super::terms::TermArray;
use super::watch::{BackgroundCall, Watcher};
use latrect::{Report, unstable};
use latrect_formats::Format;

/// The rows of a table that are held as text at a time.
const BLOCK: usize = 2048;

#[pyfunction]
pub(super) fn verify_path<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Keywords,
    path: PathBuf,
) -> Outcome<Bound<'py, PyDict>> {
    Ok(fields(py, watcher.run(settings, move |settings| unstable::verify_path(&path, settings))?)?)
}

/// The bytes that `refill` gives, until it gives none.
struct Refilled<F> {
    refill: F,
    unread: Cursor<Vec<u8>>,
}

impl<F: FnMut() -> io::Result<Vec<u8>>> Read for Refilled<F> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        if self.unread.position() == self.unread.get_ref().len() as u64 {
            self.unread = Cursor::new((self.refill)()?);
        }
        self.unread.read(room)
    }
}

/// Verifies a table as the b-file that it would be, or as bare terms if there is an offset.
#[pyfunction]
pub(super) fn verify_table<'py>(
    py: Python<'py>,
    watcher: Watcher,
    settings: Keywords,
    terms: Py<TermArray>,
    first: u64,
) -> Outcome<Bound<'py, PyDict>> {
    let report = watcher.run(settings, move |settings| {
        let format = if settings.offset.is_some() { Format::Plain } else { Format::Bfile };
        let mut done = 0;
        let refill = || {
            let (mut text, block) = (Vec::new(), terms.get().starting_at(done).take(BLOCK));
            format.write_rows(&mut text, first + done as u64, block);
            done += BLOCK;
            Ok(text)
        };
        unstable::verify_input(Refilled { refill, unread: Cursor::default() }, settings)
    })?;
    Ok(fields(py, report)?)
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
        // `None` asks the caller for more bytes.
        let refill = move || {
            let reply = requests.send(None).ok().and_then(|()| replies.recv().ok());
            Ok(reply.ok_or(ErrorKind::BrokenPipe)?)
        };
        unstable::verify_input(Refilled { refill, unread: Cursor::default() }, settings).map(Some)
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
