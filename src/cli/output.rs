//! Where results go: standard output, or a file that appears whole or not at all.

mod background;

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use self::background::BackgroundWriter;
use super::destination::Destination;
use super::{interrupt, progress, terminal};
use latrect_core::unstable::calls::{Admission, Call};
use latrect_core::{Error, Result};
use latrect_store::files::ResultFile;

/// About the text of one block of rows.
const BUFFER_BYTES: u64 = 256 << 10;
/// A job that leaves room for fewer buffers is too small to gain from a thread for its writes.
const LEAST_BACKLOG: usize = 16;
const STANDARD: &str = "to standard output";

pub(super) struct Output {
    name: PathBuf,
    target: Target,
}

enum Target {
    Stream { stream: Box<dyn Write + Send>, is_terminal: bool },
    Staged(ResultFile),
    Behind(BackgroundWriter<ResultFile>),
}

impl Target {
    fn stream(stream: impl Write + IsTerminal + Send + 'static) -> Self {
        Self::Stream { is_terminal: stream.is_terminal(), stream: Box::new(stream) }
    }

    fn standard() -> io::Result<Self> {
        // `io::stdout` reports success for a write to a closed descriptor.
        #[cfg(unix)]
        return super::unix::inherited_for_writing(1).map(Self::stream);
        #[cfg(not(unix))]
        Ok(Self::stream(io::stdout()))
    }

    fn open(path: &Path) -> io::Result<Self> {
        match Destination::of(path)? {
            Destination::Descriptor(file) => Ok(Self::stream(file)),
            Destination::Stream => File::options().append(true).open(path).map(Self::stream),
            Destination::Regular(path) => {
                let file = interrupt::start_result(&path)?;
                for kept in file.earlier_results() {
                    let (kept, path) = (kept.display(), path.display());
                    terminal::notify(format_args!(
                        "{kept} holds a finished result that an earlier run could not put in {path}; delete it unless you need it"
                    ));
                }
                Ok(Self::Staged(file))
            }
        }
    }
}

impl Output {
    /// Fails now if the path cannot be written.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != "-") else {
            let target = Target::standard().map_err(Error::io("write", STANDARD.as_ref()))?;
            return Ok(Self { name: STANDARD.into(), target });
        };
        let target = Target::open(path).map_err(|cause| {
            Error::Invalid(format!(
                "cannot write {}: {cause}; choose another path for -o",
                path.display()
            ))
        })?;
        Ok(Self { name: path.into(), target })
    }

    /// Fails as [`open`](Self::open) would, but leaves no file and opens no pipe.
    pub fn check(path: Option<&Path>) -> Result<()> {
        match path.map(Destination::of) {
            Some(Ok(Destination::Stream)) => Ok(()),
            _ => Self::open(path).map(drop),
        }
    }

    /// Writes all of a short result.
    pub fn write_whole(mut self, bytes: &[u8]) -> Result<()> {
        self.write(bytes)?;
        self.finish()
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.target {
            Target::Stream { stream, is_terminal: true } => {
                progress::suspend(|| stream.write_all(bytes))
            }
            Target::Stream { stream, .. } => stream.write_all(bytes),
            Target::Staged(file) => file.write_all(bytes),
            Target::Behind(writer) => writer.send(&mut bytes.to_vec()),
        }
        .map_err(Error::io("write", &self.name))
    }

    /// From here on a file is written in the background, within the memory that `call` leaves.
    pub fn overlapping(self, call: &Call, options: &latrect_core::Options) -> Self {
        // The run itself gives the notices of its plan.
        let mut unheard = options.clone();
        unheard.observer = None;
        let (Target::Staged(_), Ok(Admission { needs, .. })) = (&self.target, call.admit(&unheard))
        else {
            return self;
        };
        // A window's text is about a twentieth of the job's memory.
        let spare = options.memory.unwrap_or(u64::MAX).saturating_sub(needs.memory_bytes);
        let backlog = (spare.min(needs.memory_bytes / 20) / BUFFER_BYTES) as usize;
        let target = match self.target {
            Target::Staged(file) if backlog >= LEAST_BACKLOG => {
                BackgroundWriter::start(file, backlog).map_or_else(Target::Staged, Target::Behind)
            }
            other => other,
        };
        Self { target, ..self }
    }

    /// Like [`write`](Self::write), but it may keep `buffer` and leave another in its place.
    pub fn write_buffer(&mut self, buffer: &mut Vec<u8>) -> Result<()> {
        match &mut self.target {
            Target::Behind(writer) => writer.send(buffer).map_err(Error::io("write", &self.name)),
            _ => self.write(buffer),
        }
    }

    pub fn finish(self) -> Result<()> {
        let commit = |file: ResultFile| {
            interrupt::spare_result();
            file.commit()
        };
        match self.target {
            Target::Stream { mut stream, .. } => stream.flush(),
            Target::Staged(file) => commit(file),
            Target::Behind(mut writer) => writer.finish().and_then(commit),
        }
        .map_err(Error::io("write", &self.name))
    }
}
