//! The job of one value. The page's workers share a large one: [`count`] answers with its parts, the
//! page has [`part`] sum each of them, and [`count`] takes the `sums`.

use std::cmp::Reverse;

use serde_json::{Value, json};

use crate::question::{MEMORY_BYTES, Question};
use crate::refusal::{Answer, Limit, Refusal};
use latrect_core::unstable::calls::{value_cost, values_on_grids};
use latrect_core::unstable::job::{Job, SequenceKind};
use latrect_core::unstable::parts::{Ledger, Part};
use latrect_core::{Error, Options, Result, Sequence, U256};
use latrect_formats::typed;
use latrect_pictures::shapes::{self, Gallery, Shape};

/// A smaller value is done before more workers have started.
const LEAST_SHARED: u64 = 1 << 21;
/// The workers end within about one part of each other.
const PARTS_PER_WORKER: u64 = 32;

fn sides(question: &Question) -> Result<(u64, Option<u64>), Refusal> {
    question.required("count", |text| {
        typed::one_or_two_sides(text, typed::side).map_err(|cause| Limit::SIDE.reword(cause))
    })
}

/// One value, or its parts. On a small grid it also gives the shapes, and writes their drawing.
pub fn count(question: &Question) -> Answer {
    let (n, height) = sides(question)?;
    let sequence = question.sequence()?.unwrap_or_default();
    let (k, options) = (height.unwrap_or(n), question.options().sequence(sequence));
    let command = question.with_options(question.command("value"), &["sequence"]);
    let command = command.flag("--check", options.check);
    command.require(n.max(k), Limit::SIDE)?;
    let explain = |error| command.explain(error);

    let is_on_grid =
        matches!(sequence.kind(), SequenceKind::OnAnyGrid { .. } | SequenceKind::OnSquares(_));
    let takes_height = matches!(sequence.kind(), SequenceKind::OnAnyGrid { .. });
    let is_square = height.is_none() || takes_height && n == k;
    let value = if let Some(sums) = question.request["sums"].as_array() {
        sequence.term(n, total(question, n, sums).map_err(explain)?)
    } else if is_on_grid && is_square && n >= LEAST_SHARED {
        return Ok(json!({ "parts": parts(question, n).map_err(explain)? }));
    } else {
        values_on_grids(&[(n, height)], &options).map_err(explain)?[0]
    };

    let mut gallery = Value::Null;
    if sequence == Sequence::Rectangles && n.max(k) <= shapes::MAX_N {
        question.host.write(shapes::svg(n, k).map_err(explain)?.as_bytes());
        gallery = describe_gallery(shapes::gallery(n, k).map_err(explain)?);
    }
    let oeis = sequence.oeis();
    let title = match sequence {
        Sequence::Rectangles => format!("Rectangles on {n} × {k} points"),
        _ if is_on_grid => format!("{oeis} ({sequence}) on {n} × {k} points"),
        _ => format!("Term {n} of {oeis} ({sequence})"),
    };
    Ok(json!({
        "command": command.0,
        "fileName": format!("shapes-{n}x{k}.svg"),
        "title": title,
        "value": value.to_string(),
        "gallery": gallery,
    }))
}

fn describe_gallery(Gallery { view_box, dots_svg, shapes }: Gallery) -> Value {
    let total = |is_tilted: bool| {
        let of_kind = shapes.iter().filter(|shape| shape.is_tilted == is_tilted);
        of_kind.map(|shape| shape.placements).sum::<u64>()
    };
    let (aligned, tilted) = (total(false), total(true));
    let describe = |shape: &Shape| {
        json!({
            "corners": shape.corners,
            "isTilted": shape.is_tilted,
            "placements": shape.placements.to_string(),
        })
    };
    json!({
        "viewBox": view_box,
        "dotsSvg": dots_svg,
        "shapes": shapes.iter().map(describe).collect::<Value>(),
        "aligned": aligned.to_string(),
        "tilted": tilted.to_string(),
        "total": (aligned + tilted).to_string(),
    })
}

/// The settings of one worker. Only a tail needs memory, and the two routes' tails may run at once.
fn worker_options(question: &Question) -> Options {
    let tails = if question.is_ticked("recompute") { 2 } else { 1 };
    question.options().memory(MEMORY_BYTES / tails)
}

/// The parts of `F(n)` with their costs, the longest first.
fn parts(question: &Question, n: u64) -> Result<Value> {
    let (options, workers) = (worker_options(question), question.request["workers"].as_u64());
    let workers = workers.unwrap_or(1).max(1);
    let part_cost = value_cost(n) / (PARTS_PER_WORKER * workers) as f64;
    let mut parts =
        Job::run(&options, |job| Ledger::new(n).missing(job, options.check, workers, part_cost))?;
    parts.sort_by_key(|(part, cost)| (!part.is_tail(), Reverse(*cost as u64)));
    Ok(parts
        .iter()
        .map(|(part, cost)| json!({ "numbers": part.numbers(), "cost": cost }))
        .collect())
}

fn part_of(n: u64, part: &Value) -> Result<Part> {
    let number = |at: usize| part["numbers"][at].as_u64().map_or(u32::MAX, |number| number as u32);
    Part::from_numbers(n, std::array::from_fn(number))
}

/// The sum of the request's `part`.
pub fn part(question: &Question) -> Answer {
    let ((n, _), part) = (sides(question)?, &question.request["part"]);
    Job::run(&worker_options(question), |job| {
        job.meter.expect(part["cost"].as_f64().unwrap_or_default());
        let sum = part_of(n, part)?.compute(job, n)?.to_string();
        Ok(json!({ "numbers": part["numbers"], "sum": sum, "backEnd": job.isa.name() }))
    })
    .map_err(|error| Refusal::new(None, error.to_string()))
}

/// `F(n)` from the answers of [`part`]. The ledger sees that none is missing, and that the routes agree.
fn total(question: &Question, n: u64, sums: &[Value]) -> Result<U256> {
    let (mut ledger, check) = (Ledger::new(n), question.is_ticked("recompute"));
    for answer in sums {
        if let Some(sum) = answer["sum"].as_str().and_then(|sum| sum.parse().ok()) {
            ledger.record(&part_of(n, answer)?, sum);
        }
    }
    let total = ledger.settle(check)?.ok_or(Error::Inconsistent(format!("F({n}) lacks parts")))?;
    if check {
        question.host.notice(&format!("check passed: a second route gives the same F({n})"));
    }
    Ok(total)
}
