//! The page's jobs. Each parses, calls and writes as its subcommand does, within a browser's limits.

use std::path::Path;

use serde_json::{Value, json};

use crate::question::Question;
use crate::refusal::{Command, Refusal};
use latrect_core::unstable::{Job, Settings, values_on_grids};
use latrect_core::{Sequence, stream_table};
use latrect_formats::{Format, ReadFile, compare, typed};
use latrect_pictures::shapes::{self, Gallery, Shape};
use latrect_pictures::{PictureFormat, Plot};

const MAX_SIDE: u64 = 1 << 32;
const SIDE_LIMIT: &str = "this page counts on sides up to 2^32";
const MAX_LAST: u64 = 10_000_000;
const LAST_LIMIT: &str = "this page computes tables up to 10^7";
const MAX_FILE_BYTES: u64 = 50_000_000;
const FILE_LIMIT: &str = "this page reads files up to 50 MB";
/// How many rows of a table are shown at each end.
const SHOWN_ROWS: u64 = 5;

type Answer = Result<Value, Refusal>;

pub fn sequences() -> Value {
    let describe =
        |sequence: &Sequence| json!({ "name": sequence.to_string(), "oeis": sequence.oeis() });
    Sequence::ALL.iter().map(describe).collect()
}

/// Starts a command line with the number in `field`, as it was typed.
fn command_on(subcommand: &str, question: &Question, field: &str) -> Command {
    Command::new(subcommand).argument(question.text(field).unwrap_or_default())
}

/// One value. On a small grid it also gives the shapes, and writes their drawing.
pub fn count(question: &Question) -> Answer {
    let (n, height) =
        question.required("count", |text| typed::one_or_two_sides(text, typed::side))?;
    let (k, options) = (height.unwrap_or(n), question.options());
    let command = command_on("value", question, "count").flag("--check", options.check);
    command.require(n.max(k) <= MAX_SIDE, SIDE_LIMIT)?;
    let explain = |error| command.explain(error);
    let value = values_on_grids(&[(n, height)], &options).map_err(explain)?[0];
    let mut gallery = Value::Null;
    if n.max(k) <= shapes::MAX_N {
        question.host.write(shapes::svg(n, k).map_err(explain)?.as_bytes());
        gallery = describe_gallery(shapes::gallery(n, k).map_err(explain)?);
    }
    Ok(json!({
        "command": command.0,
        "fileName": format!("shapes-{n}x{k}.svg"),
        "grid": format!("{n} × {k}"),
        "value": value.to_string(),
        "gallery": gallery,
    }))
}

fn describe_gallery(Gallery { view_box, dots_svg, shapes }: Gallery) -> Value {
    let describe = |Shape { corners, is_tilted, placements }| json!({ "corners": corners, "isTilted": is_tilted, "placements": placements.to_string() });
    let shapes: Value = shapes.into_iter().map(describe).collect();
    json!({ "viewBox": view_box, "dotsSvg": dots_svg, "shapes": shapes })
}

/// Writes a b-file or CSV, and gives its first and last rows.
pub fn table(question: &Question) -> Answer {
    let last = question.required("table", typed::table_index)?;
    let sequence = question.sequence()?.unwrap_or_default();
    let (options, oeis) = (question.options().sequence(sequence), sequence.oeis());
    let (format, file_name) = match question.text("format") {
        Some("csv") => (Format::Csv, format!("{oeis}.csv")),
        _ => (Format::Bfile, format!("b{}.txt", oeis.trim_start_matches('A'))),
    };
    let command = command_on("table", question, "table")
        .option("--sequence", question.text("sequence").filter(|_| sequence != Sequence::default()))
        .option("--format", (format == Format::Csv).then_some("csv"))
        .flag("--check", options.check)
        .option("-o", Some(&file_name));
    command.require(last <= MAX_LAST, LAST_LIMIT)?;
    let (first, mut head, mut tail) = (sequence.first_index(), Vec::new(), Vec::new());
    let (mut text, host) = (format.header().as_bytes().to_vec(), &question.host);
    stream_table(first..=last, &options, |first_n, values| {
        format.write_rows(&mut text, first_n, values.iter().copied());
        host.write(&text);
        text.clear();
        for (n, value) in (first_n..).zip(values) {
            let row = || json!([n.to_string(), value.to_string()]);
            if n < first + SHOWN_ROWS {
                head.push(row());
            } else if n + SHOWN_ROWS > last {
                tail.push(row());
            }
        }
        Ok(())
    })
    .map_err(|error| command.explain(error))?;
    Ok(json!({
        "command": command.0,
        "fileName": file_name,
        "oeis": oeis,
        "rowCount": (last + 1).saturating_sub(first),
        "head": head,
        "tail": tail,
    }))
}

/// The verdict on the host's input. Pasted text has no `name`.
pub fn check(question: &Question) -> Answer {
    let settings = Settings {
        sequence: question.sequence()?,
        column: question.text("column").map(Into::into),
        offset: question.optional("offset", typed::offset)?,
        height: question.optional("height", typed::height)?,
        modulus: question.optional("mod", typed::modulus)?,
        ..Default::default()
    };
    let name = question.text("name");
    let path = match name {
        Some(name) if name.starts_with('-') => &format!("./{name}"),
        name => name.unwrap_or("FILE"),
    };
    let command = Command::new("verify")
        .argument(path)
        .option("--sequence", question.text("sequence"))
        .option("--column", question.text("column"))
        .option("--offset", question.text("offset"))
        .option("--height", question.text("height"))
        .option("--mod", question.text("mod"));
    command.require(question.host.input_len() <= MAX_FILE_BYTES, FILE_LIMIT)?;
    let input = question.host.input();
    let verify = |job: &Job| {
        let job = &job.reserving(input.len() as u64);
        let mut file = ReadFile::new(job, &input[..], name.map(Path::new), &settings)?;
        if let Err(refusal) = command.require(file.last_index() <= MAX_SIDE, SIDE_LIMIT) {
            return Ok(Err(refusal));
        }
        compare(job, std::slice::from_mut(&mut file))?;
        file.into_report(job).map(Ok)
    };
    let report =
        Job::run(&question.options(), verify).map_err(|error| command.explain(error))??;
    let verdict = report.to_string();
    let mut lines = verdict.lines();
    let wrong_values: Vec<_> = lines.by_ref().take(report.first_wrong.len()).collect();
    Ok(json!({
        "command": command.0,
        "isOk": report.is_ok(),
        "wrongValues": wrong_values,
        "summary": lines.collect::<Vec<_>>().join("\n"),
        "warnings": report.warnings,
    }))
}

/// Writes the plot of the remainder, or of its spectrum.
pub fn plot(question: &Question) -> Answer {
    let last = question.required("plot", typed::table_index)?;
    let is_spectrum = question.is_ticked("spectrum");
    let file_name = if is_spectrum { "spectrum.svg" } else { "law.svg" };
    let command = command_on("plot", question, "plot")
        .flag("--spectrum", is_spectrum)
        .option("-o", Some(file_name));
    command.require(last <= MAX_LAST, LAST_LIMIT)?;
    let options = question.options();
    let plot = if is_spectrum { Plot::spectrum(last, &options) } else { Plot::law(last, &options) };
    let svg = plot.and_then(|plot| plot.render(PictureFormat::Svg));
    question.host.write(&svg.map_err(|error| command.explain(error))?);
    Ok(json!({ "command": command.0, "fileName": file_name, "isSpectrum": is_spectrum }))
}
