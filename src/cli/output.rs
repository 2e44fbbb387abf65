//! Where results go: standard output, or a file that appears whole or not at all.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::destination::Destination;
use super::{interrupt, progress};
use latrect_core::{Error, Result};
use latrect_store::files::StagedFile;

/// How many rows one thread formats at a time.
const CHUNK_ROWS: usize = 2048;
const STANDARD: &str = "to standard output";

pub(super) struct Output {
    name: PathBuf,
    target: Target,
}

enum Target {
    Stream { stream: Box<dyn Write + Send>, is_terminal: bool },
    Staged(StagedFile),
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
                let file = StagedFile::new(&path)?;
                interrupt::remove_on_interrupt(file.partial_path().to_owned());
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
        }
        .map_err(Error::io("write", &self.name))
    }

    /// Writes what `format(text, offset, chunk)` makes of each chunk of `rows`, in order. One thread
    /// writes the chunks that are ready while the others format the rest.
    pub fn write_rows<T: Sync>(
        &mut self,
        rows: &[T],
        format: impl Fn(&mut Vec<u8>, usize, &[T]) + Sync,
    ) -> Result<()> {
        // Outside a job's pool rayon would start its global one, which ignores `--threads`.
        if rayon::current_thread_index().is_none() {
            let mut text = Vec::new();
            format(&mut text, 0, rows);
            return self.write(&text);
        }
        let texts = |offset: usize, rows: &[T]| -> Vec<Vec<u8>> {
            let text = |(index, rows): (usize, &[T])| {
                let mut text = Vec::with_capacity(64 * rows.len());
                format(&mut text, offset + index * CHUNK_ROWS, rows);
                text
            };
            rows.par_chunks(CHUNK_ROWS).enumerate().map(text).collect()
        };
        let mut write = |texts: Vec<Vec<u8>>| texts.iter().try_for_each(|text| self.write(text));
        let (early, late) = rows.split_at(rows.len() / 2);
        let ready = texts(0, early);
        let (written, rest) = rayon::join(|| write(ready), || texts(early.len(), late));
        written.and_then(|()| write(rest))
    }

    pub fn finish(self) -> Result<()> {
        match self.target {
            Target::Stream { mut stream, .. } => stream.flush(),
            Target::Staged(file) => {
                interrupt::spare_result();
                file.commit_or_keep()
            }
        }
        .map_err(Error::io("write", &self.name))
    }
}
