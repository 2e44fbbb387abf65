//! A logarithmic axis that has ticks however short it is.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

pub(super) struct LogAxis {
    pub range: Range<f64>,
    /// Whether only whole numbers get ticks.
    pub is_whole: bool,
}

impl Ranged for LogAxis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let Range { start, end } = self.range;
        from + (f64::from(to - from) * (value / start).ln() / (end / start).ln()).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let Range { start, end } = self.range;
        let (most, decades) = (hint.max_num_points().max(1), (end / start).log10());
        let mut ticks = if decades < 1.0 {
            RangedCoordf64::from(start..end).key_points(most.min(6))
        } else {
            let leading: &[f64] = if decades < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            (start.log10().floor() as i32..=end.log10().ceil() as i32)
                .step_by((decades / most as f64).ceil() as usize)
                .flat_map(|exponent| leading.iter().map(move |digit| digit * 10_f64.powi(exponent)))
                .collect()
        };
        ticks
            .retain(|tick| (start..=end).contains(tick) && (!self.is_whole || tick.fract() == 0.0));
        ticks
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

/// `1000` as `10³`, `0.002` as `2·10⁻³`, and any other whole number as it is.
pub(super) fn label(tick: &f64) -> String {
    let scientific = format!("{tick:.11e}");
    let (leading, exponent) = scientific.split_once('e').unwrap_or_default();
    let raise =
        |sign: char| sign.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    let raised: String = exponent.chars().map(|sign| raise(sign).unwrap_or('⁻')).collect();
    match leading.trim_end_matches('0').trim_end_matches('.') {
        "1" if !(1.0..1000.0).contains(tick) => format!("10{raised}"),
        _ if *tick >= 1.0 => format!("{tick:.0}"),
        leading => format!("{leading}·10{raised}"),
    }
}
