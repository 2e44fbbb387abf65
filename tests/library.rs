//! The library as a guest in other people's programs.

use std::error::Error as _;
use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

use latrect::{Error, Notice, NoticeKind, Observer, Options, Plan, Sequence};
use rayon::prelude::*;

#[derive(Default)]
struct Kinds(Mutex<Vec<NoticeKind>>);

impl Observer for Kinds {
    fn typed_notice(&self, notice: &Notice) {
        self.0.lock().unwrap().push(notice.kind);
    }
}

/// The kinds of the notices that `call` gives.
fn kinds<T>(
    options: Options,
    call: impl FnOnce(&Options) -> latrect::Result<T>,
) -> Vec<NoticeKind> {
    let heard = Arc::new(Kinds::default());
    call(&options.observer(heard.clone())).unwrap();
    heard.0.lock().unwrap().clone()
}

#[test]
fn each_thread_of_the_callers_pool_has_one_call_at_a_time() {
    let (live, most) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let call = |n: u64| {
        most.fetch_max(live.fetch_add(1, SeqCst) + 1, SeqCst);
        latrect::value(8000 + 2 * n, &Options::new()).unwrap();
        live.fetch_sub(1, SeqCst);
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    pool.install(|| (0..200).into_par_iter().for_each(call));
    assert!(most.load(SeqCst) <= 2, "{most:?}");
}

#[test]
fn a_sinks_own_error_comes_back_with_its_source() {
    let mut full = &mut [0_u8; 10][..];
    let error = latrect::stream_table(1..=100, &Options::new(), |_, terms| {
        writeln!(full, "{terms:?}")?;
        Ok(())
    });
    let error = error.unwrap_err();
    let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
    assert_eq!(source.map(io::Error::kind), Some(io::ErrorKind::WriteZero));
}

#[test]
fn damage_tells_its_parts() {
    let damage = latrect::Damage::new("s".as_ref(), "f.seg".into(), "n = 0..9".into(), "cut short");
    assert_eq!(
        (damage.folder(), damage.file_name(), damage.part(), damage.cause()),
        ("s".as_ref(), "f.seg", "n = 0..9", "cut short")
    );
}

#[test]
fn notices_have_kinds() {
    let folder = tempfile::tempdir().unwrap();
    let stored = Options::new().store(folder.path());
    let table = |options: &Options| latrect::table(1..=100, options);
    assert_eq!(kinds(stored.clone().check(true), table), [NoticeKind::CheckPassed]);
    std::fs::remove_file(folder.path().join("latrect-store")).unwrap();
    assert_eq!(kinds(stored, table), [NoticeKind::Damage]);
}

#[test]
fn a_message_names_a_setting_as_rust_writes_it() {
    let folder = tempfile::tempdir().unwrap();
    let message = latrect::verify(&folder, &Options::new().offset(1)).unwrap_err().to_string();
    assert!(message.contains("Options::offset") && !message.contains("--"), "{message}");
}

#[test]
fn one_set_of_options_serves_every_call() {
    let folder = tempfile::tempdir().unwrap();
    let shared = Options::new().check(true).column(2).checkpoint(folder.path().join("c"));
    let expected = [NoticeKind::Advice, NoticeKind::CheckPassed];
    assert_eq!(kinds(shared.clone(), |options| latrect::kernels(3..=5000, options)), expected);
    assert_eq!(kinds(shared.clone(), |options| latrect::table(3..=5000, options)), expected);
    assert_eq!(kinds(shared, |options| latrect::value(5000, options)), [NoticeKind::CheckPassed]);
}

#[test]
fn results_take_exactly_their_memory() {
    let options = Options::new();
    assert_eq!(latrect::table(7..=70_000, &options).unwrap().capacity(), 69_994);
    assert_eq!(latrect::kernels(7..=70_000, &options).unwrap().capacity(), 69_994);
}

#[test]
fn an_empty_path_is_refused() {
    for options in [Options::new().store(""), Options::new().checkpoint("")] {
        let refusal = latrect::value(5, &options).unwrap_err();
        assert!(matches!(&refusal, Error::Invalid(why) if why.contains("is empty")), "{refusal}");
    }
    assert!(matches!(latrect::table(1..=5, &Options::new().store("")), Err(Error::Invalid(_))));
    assert!(!std::fs::exists("latrect-lock").unwrap());
}

#[test]
fn a_plan_names_the_least_memory_and_touches_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let options = Options::new().threads(2).store(folder.path().join("s")).check(true);
    let refused = Plan::table(1..=300_000, &options.clone().memory(1)).unwrap();
    assert!(matches!(refused.refusal, Some(Error::Memory { .. })) && refused.disk_bytes > 0);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    let with = |bytes| latrect::table(1..=300_000, &options.clone().memory(bytes));
    assert!(with(refused.memory_bytes - 1).is_err() && with(refused.memory_bytes).is_ok());
    assert_eq!(Plan::table(1..=300_000, &options).unwrap().disk_bytes, 0);
    assert!(matches!(Plan::values(&[u64::MAX], &options), Err(Error::Invalid(_))));
}

/// Calls a function whenever it hears of progress.
struct OnProgress<F>(F);

impl<F: Fn() + Send + Sync> Observer for OnProgress<F> {
    fn progress(&self, _: f64) {
        self.0();
    }
}

#[cfg(unix)]
#[test]
fn a_failed_last_save_is_the_systems_error_and_has_the_value() {
    let (folder, oblique) =
        (tempfile::tempdir().unwrap(), Options::new().sequence(Sequence::Oblique));
    let options = oblique.clone().checkpoint(folder.path().join("c"));
    let lose_the_folder = OnProgress(move || _ = std::fs::remove_dir_all(&folder));
    let failure =
        latrect::value(50_000, &options.clone().observer(Arc::new(lose_the_folder))).unwrap_err();
    assert!(matches!(&failure, Error::Io { cause, .. } if cause.kind() == io::ErrorKind::NotFound));
    assert_eq!(failure.finished_value(), Some(latrect::value(50_000, &oblique).unwrap()));
    assert_eq!(latrect::value(50_000, &options).unwrap_err().finished_value(), None);
    let cause = std::io::ErrorKind::Other.into();
    let lookalike = latrect::Error::Io { action: "the finished value is 5; no".into(), cause };
    assert_eq!(lookalike.finished_value(), None);
}

#[test]
fn a_tiny_value_is_computed_on_the_callers_thread_and_refused_as_any_other() {
    let (caller, heard) = (std::thread::current().id(), Arc::new(Mutex::new(Vec::new())));
    let is_here = {
        let heard = heard.clone();
        OnProgress(move || heard.lock().unwrap().push(std::thread::current().id() == caller))
    };
    let options = Options::new().check(true).observer(Arc::new(is_here));
    let mut terms = Vec::new();
    for (options, is_direct) in [(options.clone(), true), (options.memory(1 << 30), false)] {
        terms.push(latrect::values(&[0, 30, 5000], &options).unwrap());
        let mut places = std::mem::take(&mut *heard.lock().unwrap());
        places.dedup();
        assert_eq!(places, [is_direct]);
    }
    assert_eq!(terms[0], terms[1]);
    let refusal = |options| latrect::value(30, &options).unwrap_err();
    assert!(matches!(refusal(Options::new().memory(1)), Error::Memory { .. }));
    assert!(matches!(refusal(Options::new().threads(0)), Error::Invalid(_)));
    assert!(matches!(refusal(Options::new().threads(1025)), Error::Invalid(_)));
}

#[test]
fn tiny_tables_run_on_the_caller_s_thread() {
    struct OnThread(std::thread::ThreadId);
    impl latrect::Observer for OnThread {
        fn cancelled(&self) -> bool {
            std::thread::current().id() != self.0
        }
    }
    let observer = std::sync::Arc::new(OnThread(std::thread::current().id()));
    let options = Options::new().threads(2).observer(observer);
    assert_eq!(latrect::table(1..=500, &options).unwrap()[4], 130);
    assert_eq!(latrect::kernels(1..=500, &options).unwrap()[4].h, 1);
    assert_eq!(latrect::grid(3, 4, &options).unwrap()[11], 20);
    assert!(matches!(latrect::table(1..=5000, &options), Err(latrect::Error::Cancelled)));
}
