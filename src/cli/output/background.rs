//! Writes a file on a thread of its own, so that the next window need not wait for the system.

use std::io::{self, ErrorKind, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::JoinHandle;

/// It gives the file back when its queue ends.
type WritingThread<W> = JoinHandle<io::Result<W>>;

pub(super) struct BackgroundWriter<W> {
    /// `None` once the writing has ended.
    running: Option<(SyncSender<Vec<u8>>, WritingThread<W>)>,
    /// Buffers that have been written. Using them again spares the system fresh pages.
    spares: Receiver<Vec<u8>>,
}

impl<W: Write + Send + 'static> BackgroundWriter<W> {
    /// At most `backlog` buffers wait to be written. Without a thread to spare, `file` comes back.
    pub fn start(file: W, backlog: usize) -> Result<Self, W> {
        let (sender, queue) = mpsc::sync_channel::<Vec<u8>>(backlog);
        let ((give_back, spares), (hand_over, handed)) = (mpsc::channel(), mpsc::channel::<W>());
        let write = move || {
            let mut file = handed.recv().map_err(|_| ErrorKind::BrokenPipe)?;
            for buffer in queue {
                file.write_all(&buffer)?;
                let _ = give_back.send(buffer);
            }
            Ok(file)
        };
        let Ok(thread) = std::thread::Builder::new().spawn(write) else { return Err(file) };
        hand_over.send(file).map_err(|unsent| unsent.0)?;
        Ok(Self { running: Some((sender, thread)), spares })
    }
}

impl<W> BackgroundWriter<W> {
    /// Queues `buffer`, and leaves a spare one in its place. It fails if an earlier write has.
    pub fn send(&mut self, buffer: &mut Vec<u8>) -> io::Result<()> {
        let full = std::mem::replace(buffer, self.spares.try_recv().unwrap_or_default());
        match &self.running {
            Some((sender, _)) if sender.send(full).is_ok() => Ok(()),
            _ => self.finish().map(drop),
        }
    }

    /// Waits until all is written, and returns the file.
    pub fn finish(&mut self) -> io::Result<W> {
        let (sender, thread) = self.running.take().ok_or(ErrorKind::Other)?;
        drop(sender);
        thread.join().unwrap_or(Err(ErrorKind::Other.into()))
    }
}

/// A run that fails must not end before its unfinished file is dropped, which deletes it.
impl<W> Drop for BackgroundWriter<W> {
    fn drop(&mut self) {
        let _ = self.finish();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_is_written_in_order_or_the_failure_comes_back() {
        let write_to = |room: usize| {
            let file = io::Cursor::new(vec![0; room].into_boxed_slice());
            let mut writer = BackgroundWriter::start(file, 2).unwrap();
            (0..50).try_for_each(|byte| writer.send(&mut vec![byte]))?;
            writer.finish().map(io::Cursor::into_inner)
        };
        assert!(write_to(50).unwrap().into_iter().eq(0..50));
        for room in [0, 20, 49] {
            assert_eq!(write_to(room).unwrap_err().kind(), ErrorKind::WriteZero);
        }
    }
}
