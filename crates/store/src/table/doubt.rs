//! Taking out of a store the terms that a check has put in doubt.

use std::fs;
use std::path::{Path, PathBuf};

use super::access::Writer;
use super::catalog::Catalog;
use super::name::Name;
use latrect_core::unstable::job::Job;
use latrect_core::{Error, NoticeKind, Result, U256};

fn move_all(mut names: impl Iterator<Item = Name>, from: &Path, to: &Path) -> Result<()> {
    names.try_for_each(|name| {
        fs::rename(name.path(from), name.path(to))
            .map_err(Error::io("move the doubtful file", &name.path(from)))
    })
}

fn new_subfolder(folder: &Path) -> Result<PathBuf> {
    let mut names = (1..).map(|number| folder.join(format!("doubtful-{number}")));
    let subfolder = names.find(|path| !path.exists()).unwrap_or_default();
    fs::create_dir(&subfolder).map_err(Error::io("set the doubtful terms aside in", &subfolder))?;
    Ok(subfolder)
}

/// Takes the doubtful files out of a store whose `F(n)` is not what `truth` gives.
///
/// Everything is first moved to a subfolder, so that nothing is served even if the run ends here.
/// A wrong kernel spoils every later term, so a bisection then finds the last segment whose end is
/// right, and the segments up to it go back.
pub(crate) fn withdraw(
    job: &Job,
    folder: &Path,
    n: u64,
    truth: impl Fn(u64) -> Result<U256>,
) -> Result<()> {
    // If another run is writing, it had better fail than build on these files.
    let _writer = Writer::open(job, folder);
    let (catalog, aside) = (Catalog::list(folder)?, new_subfolder(folder)?);
    let names: Vec<Name> = catalog.names().collect();
    move_all(names.iter().rev().copied(), folder, &aside)?;
    job.meter.notice(
        NoticeKind::Damage,
        format!("the store's doubtful files are now in {}, which may be deleted", aside.display()),
    );

    let segments = || names.iter().copied().filter(|name| name.position().is_none());
    let mut ends: Vec<u64> =
        segments().map(|name| name.range().end).filter(|&end| end <= n).collect();
    ends.sort_unstable();
    let (doubtful, mut candidates, mut confirmed) = (Catalog::list(&aside)?, &ends[..], 0);
    while let Some(&end) = candidates.get(candidates.len() / 2) {
        let (lower, higher) = candidates.split_at(candidates.len() / 2);
        if doubtful.sums_at(end).ok().map(|sums| sums.value(end)) == Some(truth(end)?) {
            (confirmed, candidates) = (end, &higher[1..]);
        } else {
            candidates = lower;
        }
    }
    move_all(segments().filter(|name| name.range().end <= confirmed), &aside, folder)?;
    job.meter.notice(
        NoticeKind::Damage,
        format!(
            "the store keeps its terms below n = {confirmed}, and the next run recomputes the rest"
        ),
    );
    Ok(())
}
