use crate::waiting::{Running, until};
use crate::{Place, latrect};

#[test]
fn status_lines_open_and_close_a_run() {
    for arguments in ["table 3", "value 3 --quiet", "kernels 3"] {
        let ran = latrect(&format!("{arguments} --status"));
        let lines: Vec<&str> = ran.err.lines().collect();
        assert_eq!(lines[0], "latrect: 0% done, 0:00:00 so far, time left unknown");
        assert!(lines.last().unwrap().starts_with("latrect: 100% done, 0:00:"), "{ran:?}");
        assert_eq!(ran.ok(), latrect(arguments).ok());
    }
    let failed = latrect("table 2^30 --memory 1M --status").says(3, "so far, stopped\n");
    assert!(!failed.err.contains("100%"));
}

mod slow {
    use super::*;

    #[test]
    fn status_lines_come_while_the_work_goes_on() {
        let place = Place::new();
        let mut command = place.command("value 2^32 --threads 1 --status");
        let mut child =
            Running::start(command.stderr(std::fs::File::create(place.path("log")).unwrap()));
        let estimate = || {
            let log = place.read("log");
            let mut whole_lines =
                log.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n'));
            whole_lines.find(|line| line.contains("about")).map(String::from)
        };
        until("an estimate of the time left", || estimate().is_some() || child.has_ended());
        let estimate = estimate().unwrap();
        assert!(estimate.contains("% done, 0:00:") && estimate.ends_with(" left"), "{estimate}");
    }
}
