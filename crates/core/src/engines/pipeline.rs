//! Makes a table's rows on all threads, and hands them on in order.
//!
//! Blocks go in batches. While one thread hands on a batch, the others make the next. No thread ever
//! blocks on another, so a sink may itself use the job's pool.

use rayon::prelude::*;

use crate::base::error::Result;

/// The rows of one block, which is one thread's task.
pub const BLOCK_ROWS: usize = 4096;
/// The most bytes that a block holds for a row, as a number or as text.
const ROW_BYTES: u64 = 96;

/// Takes blocks of rows, each with its first index.
pub type RowSink<'a, T> = dyn FnMut(u64, &[T]) -> Result<()> + Send + 'a;
/// Appends the bytes for a block of rows, given its first index.
pub type Encoder<'a, T> = dyn Fn(u64, &[T], &mut Vec<u8>) + Sync + 'a;
/// Takes the bytes of one block. It may keep the vector, and leave another in its place.
pub type ByteSink<'a> = dyn FnMut(&mut Vec<u8>) -> Result<()> + Send + 'a;

/// Where a table's rows go.
pub enum Sink<'a, T> {
    Rows(&'a mut RowSink<'a, T>),
    /// `encode` runs on all threads, and `write` gets its bytes in order.
    Encoded {
        encode: &'a Encoder<'a, T>,
        write: &'a mut ByteSink<'a>,
    },
}

/// A block that waits for its turn: its rows, or their bytes.
struct Slot<T> {
    rows: Vec<T>,
    bytes: Vec<u8>,
}

pub(crate) struct Pipeline<'a, T> {
    sink: Sink<'a, T>,
    /// The batch that is being handed on, and the one that is being made.
    slots: [Vec<Slot<T>>; 2],
}

fn batch_len(threads: usize) -> usize {
    if threads == 1 { 1 } else { (3 * threads).max(16) }
}

/// The memory of a pipeline for `rows`, beyond that of two threads, which every job has set aside.
pub(crate) fn bytes(threads: usize, rows: u64) -> u64 {
    let held = |threads| rows.min((2 * batch_len(threads) * BLOCK_ROWS) as u64) * ROW_BYTES;
    held(threads).saturating_sub(held(2))
}

impl<'a, T: Send> Pipeline<'a, T> {
    pub fn new(sink: Sink<'a, T>) -> Self {
        Self { sink, slots: Default::default() }
    }

    /// Hands on one block for each of `sources`, up to the first failure.
    ///
    /// `make` appends a block's rows, and returns their first index and a receipt. `done` gets the
    /// receipt once the sink has taken the block. A block with no rows is skipped.
    pub fn deliver<S: Sync, R: Send>(
        &mut self,
        sources: &[S],
        make: impl Fn(&S, &mut Vec<T>) -> Result<(u64, R)> + Sync,
        mut done: impl FnMut(R) -> Result<()> + Send,
    ) -> Result<()> {
        let Self { sink, slots: [ready, next] } = self;
        let encode = if let Sink::Encoded { encode, .. } = *sink { Some(encode) } else { None };
        let fill = |(source, slot): (&S, &mut Slot<T>)| {
            let mut passing = Vec::new();
            let rows = if encode.is_some() { &mut passing } else { &mut slot.rows };
            rows.clear();
            let (first, receipt) = make(source, rows)?;
            if let Some(encode) = encode.filter(|_| !rows.is_empty()) {
                slot.bytes.clear();
                encode(first, rows, &mut slot.bytes);
            }
            Ok((!rows.is_empty()).then_some((first, receipt)))
        };
        let mut hand_on = |made: Vec<Result<Option<(u64, R)>>>, slots: &mut [Slot<T>]| {
            made.into_iter().zip(slots).try_for_each(|(made, slot)| {
                let Some((first, receipt)) = made? else { return Ok(()) };
                match sink {
                    Sink::Rows(take) => take(first, &slot.rows)?,
                    Sink::Encoded { write, .. } => write(&mut slot.bytes)?,
                }
                done(receipt)
            })
        };
        let mut made = Vec::new();
        for batch in sources.chunks(batch_len(rayon::current_num_threads())) {
            let empty = || Slot { rows: Vec::new(), bytes: Vec::new() };
            next.resize_with(next.len().max(batch.len()), empty);
            let (handed, filled) = rayon::join(
                || hand_on(made, ready),
                || batch.par_iter().zip(&mut *next).with_max_len(1).map(fill).collect(),
            );
            handed?;
            made = filled;
            std::mem::swap(ready, next);
        }
        hand_on(made, ready)
    }

    /// Hands on `rows` that are made already, from the index `first` on.
    pub fn deliver_made(&mut self, first: u64, rows: &[T]) -> Result<()>
    where
        T: Copy + Sync,
    {
        if let Sink::Rows(take) = &mut self.sink {
            return take(first, rows);
        }
        let blocks: Vec<_> = (first..).step_by(BLOCK_ROWS).zip(rows.chunks(BLOCK_ROWS)).collect();
        let copy = |&(first, block): &(u64, &[T]), rows: &mut Vec<T>| {
            rows.extend_from_slice(block);
            Ok((first, ()))
        };
        self.deliver(&blocks, copy, Ok)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error::Error;
    use crate::engines::job::Job;
    use crate::engines::settings::Settings;

    #[test]
    fn blocks_come_in_order_up_to_the_first_failure() {
        let sources: Vec<u8> = (0..200).collect();
        let make = |&source: &u8, rows: &mut Vec<u8>| {
            rows.extend((source % 3 > 0).then_some(source));
            if source < 150 { Ok((source.into(), source)) } else { Err(Error::Cancelled) }
        };
        let expected: Vec<u8> = (0..150).filter(|source| source % 3 > 0).collect();
        for threads in [None, Some(2), Some(7)] {
            let (mut written, mut receipts) = (Vec::new(), Vec::new());
            let outcome = Job::run(Settings { threads, ..Settings::default() }, |_| {
                let encode = &|_, rows: &[u8], bytes: &mut Vec<u8>| bytes.extend(rows);
                // A sink that waits on the pool must not stall the pipeline.
                let write = &mut |bytes: &mut Vec<u8>| {
                    written.par_extend(std::mem::take(bytes));
                    Ok(())
                };
                Pipeline::new(Sink::Encoded { encode, write }).deliver(&sources, make, |receipt| {
                    receipts.push(receipt);
                    Ok(())
                })
            });
            assert!(outcome.is_err() && written == expected && receipts == expected);
        }
    }
}
