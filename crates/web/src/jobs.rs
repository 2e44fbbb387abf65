//! The page's jobs. Each parses, calls and writes as its subcommand does, within a browser's limits.

use std::path::Path;

use serde_json::{Value, json};

use crate::question::Question;
use crate::refusal::{Answer, Command, Limit};
use latrect_core::unstable::job::{Job, Modulus, Settings, number};
use latrect_core::{Sequence, stream_table};
use latrect_formats::{Format, ReadFile, compare, typed};
use latrect_pictures::{PictureFormat, Plot};

/// How many rows of a table are shown at each end.
const SHOWN_ROWS: u64 = 5;

/// The value and the label of each choice in the forms' lists. The first of a list is its default.
pub fn choices() -> Value {
    let sequence =
        |sequence: Sequence| [sequence.to_string(), format!("{sequence} ({})", sequence.oeis())];
    json!({
        "sequence": Sequence::ALL.map(sequence)[..],
        "format": Format::ALL.map(|(format, name, _)| [name, label_of(format).unwrap_or(name)])[..],
    })
}

fn label_of(format: Format) -> Option<&'static str> {
    let labels = [
        (Format::Bfile, "OEIS b-file"),
        (Format::Plain, "one value a line"),
        (Format::Csv, "CSV"),
        (Format::Jsonl, "JSON Lines"),
        (Format::List, "a list on one line"),
    ];
    labels.into_iter().find(|entry| entry.0 == format).map(|entry| entry.1)
}

fn format_named(name: &str) -> Result<Format, String> {
    Format::named(name).ok_or_else(|| {
        let names = Format::ALL.map(|(_, name, _)| name).join(", ");
        format!("no format is called {name:?}; choose from {names}")
    })
}

fn last_index(text: &str) -> Result<u64, String> {
    typed::table_index(text).map_err(|cause| Limit::TABLE.reword(cause))
}

/// Writes a table, and gives its first and last rows.
pub fn table(question: &Question) -> Answer {
    let last = question.required("table", last_index)?;
    let sequence = question.sequence()?.unwrap_or_default();
    let format = question.optional("format", format_named)?.unwrap_or_default();
    let height = question.optional("height", typed::height)?;
    let modulus = question.optional("mod", |text| Modulus::new(number::parse(text)?))?;
    let (mut options, oeis) = (question.options().sequence(sequence), sequence.oeis());
    options.height = height;

    // Only the sequence's own terms may bear the name of its b-file.
    let variant = height.map(|height| format!("-height-{height}")).unwrap_or_default()
        + if modulus.is_some() { "-mod" } else { "" };
    let file_name = match format {
        Format::Bfile if variant.is_empty() => format!("b{}.txt", oeis.trim_start_matches('A')),
        Format::Csv => format!("{oeis}{variant}.csv"),
        Format::Jsonl => format!("{oeis}{variant}.jsonl"),
        _ => format!("{oeis}{variant}.txt"),
    };
    let command = question
        .with_options(question.command("table"), &["sequence", "format", "height", "mod"])
        .flag("--check", options.check)
        .option("-o", Some(&file_name));
    command.require(last, Limit::TABLE)?;

    let (first, mut head, mut tail) = (sequence.first_index(), Vec::new(), Vec::new());
    let (mut text, host, modulus) = (Vec::new(), &question.host, modulus.unwrap_or_default());
    let (joint, footer) = format.joint_and_footer();
    stream_table(first..=last, &options, |first_n, values| {
        let values = values.iter().map(|&value| modulus.reduce(value));
        text.extend(if first_n == first { format.header() } else { joint }.bytes());
        format.write_rows(&mut text, first_n, values.clone());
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
    if first <= last {
        host.write(footer.as_bytes());
    }
    let qualifiers = [
        height.map(|height| format!(", on n × {height} points")),
        question.text("mod").map(|modulus| format!(", modulo {modulus}")),
    ];
    Ok(json!({
        "command": command.0,
        "fileName": file_name,
        "oeis": oeis,
        "qualifiers": qualifiers.into_iter().flatten().collect::<String>(),
        "rowCount": (last + 1).saturating_sub(first),
        "head": head,
        "tail": tail,
    }))
}

/// The verdict on `input`. Pasted text has no `name`. The command is for all the `names` that
/// are checked together.
pub fn check(question: &Question, input: &[u8]) -> Answer {
    let settings = Settings {
        sequence: question.sequence()?,
        column: question.text("column").map(Into::into),
        offset: question.optional("offset", |text| {
            typed::offset(text).map_err(|cause| Limit::SIDE.reword(cause))
        })?,
        height: question.optional("height", typed::height)?,
        modulus: question.optional("mod", typed::modulus)?,
        ..Default::default()
    };
    let name = question.request["name"].as_str();
    let names = question.request["names"].as_array().into_iter().flatten();
    let with_file = |command: Command, name: &str| match name.starts_with('-') {
        true => command.argument(&format!("./{name}")),
        false => command.argument(name),
    };
    let command = names.filter_map(Value::as_str).fold(Command::new("verify"), with_file);
    let command = command.flag("FILE", name.is_none());
    let command =
        question.with_options(command, &["sequence", "column", "offset", "height", "mod"]);
    let stated_bytes = question.request["size"].as_u64().unwrap_or_default();
    command.require(stated_bytes.max(input.len() as u64), Limit::FILE)?;
    let verify = |job: &Job| {
        let job = &job.reserving(input.len() as u64);
        let mut file = ReadFile::new(job, input, name.map(Path::new), &settings)?;
        if let Err(refusal) = command.require(file.last_index(), Limit::SIDE) {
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
    let last = question.required("plot", last_index)?;
    let is_spectrum = question.is_ticked("spectrum");
    let file_name = if is_spectrum { "spectrum.svg" } else { "law.svg" };
    let command =
        question.command("plot").flag("--spectrum", is_spectrum).option("-o", Some(file_name));
    command.require(last, Limit::TABLE)?;
    let options = question.options();
    let plot = if is_spectrum { Plot::spectrum(last, &options) } else { Plot::law(last, &options) };
    let svg = plot.and_then(|plot| plot.render(PictureFormat::Svg));
    question.host.write(&svg.map_err(|error| command.explain(error))?);
    Ok(json!({ "command": command.0, "fileName": file_name, "isSpectrum": is_spectrum }))
}
