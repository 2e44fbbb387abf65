//! The job of one value.

use serde_json::{Value, json};

use crate::question::Question;
use crate::refusal::{Answer, Limit, Refusal};
use latrect_core::Sequence;
use latrect_core::unstable::{Terms, values_on_grids};
use latrect_formats::typed;
use latrect_pictures::shapes::{self, Gallery, Shape};

fn sides(question: &Question) -> Result<(u64, Option<u64>), Refusal> {
    question.required("count", |text| {
        typed::one_or_two_sides(text, typed::side).map_err(|cause| Limit::SIDE.reword(cause))
    })
}

/// One value. On a small grid it also gives the shapes, and writes their drawing.
pub fn count(question: &Question) -> Answer {
    let (n, height) = sides(question)?;
    let sequence = question.sequence()?.unwrap_or_default();
    let (k, options) = (height.unwrap_or(n), question.options().sequence(sequence));
    let command = question.with_options(question.command("value"), &["sequence"]);
    let command = command.flag("--check", options.check);
    command.require(n.max(k), Limit::SIDE)?;
    let explain = |error| command.explain(error);

    let is_on_grid = matches!(sequence.terms(), Terms::OnAnyGrid { .. } | Terms::OnSquares(_));
    let value = values_on_grids(&[(n, height)], &options).map_err(explain)?[0];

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
