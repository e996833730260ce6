//! Holds a span against the limits, and says how strongly it speaks for its key.

use crate::config::Constants;
use crate::level::Level;
use crate::limits::{Purity, Surround};
use crate::span::Span;

/// The first limit that a span breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The tones do not last through the span.
    Duration,
    /// A tone is too far off frequency.
    Frequency,
    /// A tone is too quiet.
    Level,
    /// One tone is too much louder than the other.
    Twist,
    /// The high tone is the alias of a sound above 2 kHz.
    Alias,
}

/// What a span within the limits adds to the evidence for its key. An impure one adds nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Points {
    /// If the key began abruptly, as keys do.
    pub abrupt: u8,
    /// If it grew out of other sound, as the harmonics of a voice do.
    pub gradual: u8,
}

/// Grades a span. `background` is the level of a steady sound that was there before it.
#[inline]
pub fn grade(constants: &Constants, span: &Span, background: Option<Level>) -> Result<Points, Refusal> {
    let Constants { tables, limits, .. } = constants;
    let [low, high] = span.dbm0;
    let off_frequency = |group: usize| span.turns[group].unsigned_abs() > limits.turn[span.key.tones()[group]];
    if span.fill < limits.fill {
        return Err(Refusal::Duration);
    }
    if off_frequency(0) || off_frequency(1) || !span.coherent {
        return Err(Refusal::Frequency);
    }
    if low.min(high) < limits.level {
        return Err(Refusal::Level);
    }
    if (high - low).abs() > limits.twist {
        return Err(Refusal::Twist);
    }

    // The rest is total minus tones. Levels cannot be subtracted, so the tones go to the other side of each test.
    let upper_against_rest = |share: Level| tables.add(span.upper, span.tones + share);
    let alias_share = limits.alias_share;
    if upper_against_rest(alias_share) > tables.add(span.total + alias_share, span.high) {
        return Err(Refusal::Alias);
    }

    let fits = |surround: Surround| match surround {
        Surround::Any => true,
        Surround::Uncrowded => !span.crowded,
        Surround::Noise => !span.crowded && upper_against_rest(limits.noise_share) > span.total + limits.noise_share,
        Surround::Background => background.is_some_and(|level| {
            !span.crowded && (span.total - tables.add(span.tones, level + limits.span_gain)).abs() <= limits.steadiness
        }),
    };
    let reaches = |purity: &&Purity| {
        span.fill >= purity.fill
            && span.purity >= purity.slope
            && span.tones - span.total >= purity.total
            && fits(purity.surround)
    };
    Ok(limits.purities.iter().find(reaches).map_or(Points::default(), |purity| purity.points))
}
