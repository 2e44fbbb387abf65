//! An axis of a plot: where a value lies on it, and its ticks, of which even a short one has some.

use super::svg;

const MOST_TICKS: usize = 12;

/// A value, and its label.
pub(super) type Tick = (f64, String);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Linear,
    Log,
    /// Logarithmic, with ticks at whole numbers only.
    LogOfIndex,
}

pub(super) struct Axis {
    pub title: &'static str,
    pub scale: Scale,
    pub low: f64,
    pub high: f64,
}

impl Axis {
    /// From 0 at the low end to 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        let &Self { low, high, .. } = self;
        match self.scale {
            Scale::Linear => (value - low) / (high - low),
            Scale::Log | Scale::LogOfIndex => (value / low).ln() / (high / low).ln(),
        }
    }

    /// The ticks of an upright axis of this `length`.
    pub fn ticks_up(&self, length: f64) -> Vec<Tick> {
        self.ticks(length, |_| 36.0)
    }

    /// The ticks of a level axis of this `length`.
    pub fn ticks_across(&self, length: f64) -> Vec<Tick> {
        self.ticks(length, |label| svg::text_width(label) + 40.0)
    }

    /// The finest round ticks that leave each label its `room`.
    fn ticks(&self, length: f64, room: fn(&str) -> f64) -> Vec<Tick> {
        let fits = |ticks: &Vec<Tick>| {
            let gap = |pair: &[Tick]| length * (self.share(pair[1].0) - self.share(pair[0].0));
            ticks.len() <= MOST_TICKS && ticks.windows(2).all(|pair| gap(pair) >= room(&pair[1].1))
        };
        let found = if self.scale == Scale::Linear || self.high < 10.0 * self.low {
            let finest = ((self.high - self.low) / 20.0).log10().floor() as i32;
            let finest = if self.scale == Scale::LogOfIndex { finest.max(0) } else { finest };
            let steps = (finest..).flat_map(|exponent| [1, 2, 5].map(|digit| (digit, exponent)));
            steps.map(|(digit, exponent)| self.multiples(digit, exponent)).find(fits)
        } else {
            let powers = (1..).map(|stride| self.decades(&[1], stride));
            std::iter::once(self.decades(&[1, 2, 5], 1)).chain(powers).find(fits)
        };
        found.unwrap_or_default()
    }

    /// A tick at each multiple of `digit·10^exponent`.
    fn multiples(&self, digit: i64, exponent: i32) -> Vec<Tick> {
        let [first, last] = [self.low, self.high].map(|end| (end / scaled(digit, exponent)) as i64);
        let tick = |multiple: i64| {
            let value = scaled(multiple * digit, exponent);
            let label = match self.scale {
                Scale::Log => scientific(value),
                _ => format!("{value:.0$}", exponent.min(0).unsigned_abs() as usize),
            };
            (value, label.replace('-', "−"))
        };
        (first - 1..=last + 1).map(tick).filter(|tick| self.holds(tick)).collect()
    }

    /// A tick at each of `digits` times every `stride`-th power of ten.
    fn decades(&self, digits: &[i64], stride: i32) -> Vec<Tick> {
        let exponents = self.low.log10().floor() as i32..=self.high.log10().ceil() as i32;
        let tick = |value: f64| match self.scale {
            Scale::LogOfIndex if value < 1000.0 => (value, value.to_string()),
            _ => (value, scientific(value).replace('-', "−")),
        };
        exponents
            .filter(|exponent| exponent % stride == 0)
            .flat_map(|exponent| digits.iter().map(move |&digit| tick(scaled(digit, exponent))))
            .filter(|tick| self.holds(tick))
            .collect()
    }

    fn holds(&self, tick: &Tick) -> bool {
        (self.low..=self.high).contains(&tick.0)
    }
}

/// The double nearest to `number·10^exponent`, so that a tick at a round end of an axis is not lost.
fn scaled(number: i64, exponent: i32) -> f64 {
    format!("{number}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// `1000` as `10^{3}`, and `0.0025` as `2.5·10^{-3}`.
fn scientific(value: f64) -> String {
    match format!("{value:e}").split_once('e').unwrap_or_default() {
        ("1", exponent) => format!("10^{{{exponent}}}"),
        (leading, exponent) => format!("{leading}·10^{{{exponent}}}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, low: f64, high: f64) -> String {
        let ticks = Axis { title: "", scale, low, high }.ticks_across(500.0);
        ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_have_room() {
        assert_eq!(labels(Scale::Linear, -0.3, 0.3), "−0.3 −0.2 −0.1 0.0 0.1 0.2 0.3");
        assert_eq!(labels(Scale::Linear, 14.1, 14.5), "14.1 14.2 14.3 14.4 14.5");
        assert_eq!(labels(Scale::LogOfIndex, 1.0, 2.0), "1 2");
        assert_eq!(labels(Scale::LogOfIndex, 1.0, 50.0), "1 2 5 10 20 50");
        assert_eq!(labels(Scale::LogOfIndex, 1.0, 1e10), "1 100 10^{4} 10^{6} 10^{8} 10^{10}");
        assert_eq!(labels(Scale::LogOfIndex, 1e9, 1e9 + 4.0), "1000000000 1000000002 1000000004");
        assert_eq!(labels(Scale::Log, 9e-7, 1.9e-6), "10^{−6} 1.5·10^{−6}");
    }
}
