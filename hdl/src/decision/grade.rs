//! Holds a span against the limits, and says how strongly it speaks for its key.

use dualtone_model::stages::{Constants, ENOUGH_POINTS, Level, Purity, Surround};

use super::background::Background;
use super::level::add;
use super::span::Span;
use super::tones::Tones;
use crate::program::{Flag, Value, ZERO};

/// Both kinds of points are chosen as one number, the gradual ones shifted up by this.
pub const GRADUAL_SHIFT: u32 = ENOUGH_POINTS.ilog2() + 1;

pub struct Grade {
    /// There is a span, and it breaks no limit. The points mean nothing otherwise.
    pub within_limits: Flag,
    pub abrupt: Value,
    pub gradual: Value,
}

pub fn grade(constants: &Constants, hop: &Tones, span: &Span, background: &Background) -> Grade {
    let limits = &constants.limits;
    let [low, high] = span.dbm0;
    let on_frequency = |group: usize| span.turns[group].abs().at_most(hop.constant(group, |tone| limits.turn[tone]));
    let upper_against_rest = |share: Level| add(span.upper, span.tones + share);
    let within_limits = Flag::all([
        span.exists,
        span.fill.at_least(limits.fill),
        span.coherent,
        on_frequency(0),
        on_frequency(1),
        low.min(high).at_least(limits.level),
        (high - low).abs().at_most(limits.twist),
        upper_against_rest(limits.alias_share).at_most(add(span.total + limits.alias_share, span.high)),
    ]);

    let fits = |surround: Surround| match surround {
        Surround::Any => true.into(),
        Surround::Uncrowded => !span.crowded,
        Surround::Noise => {
            !span.crowded & upper_against_rest(limits.noise_share).above(span.total + limits.noise_share)
        }
        Surround::Background => {
            let stray = span.total - add(span.tones, background.level + limits.span_gain);
            background.exists & !span.crowded & stray.abs().at_most(limits.steadiness)
        }
    };
    let reaches = |purity: &Purity| {
        span.fill.at_least(purity.fill)
            & span.purity.at_least(purity.slope)
            & (span.tones - span.total).at_least(purity.total)
            & fits(purity.surround)
    };
    let points = limits.purities.iter().rev().fold(ZERO, |otherwise, purity| {
        let (abrupt, gradual) = (i32::from(purity.points.abrupt), i32::from(purity.points.gradual));
        reaches(purity).select(abrupt + (gradual << GRADUAL_SHIFT), otherwise)
    });
    let points = points.named("grade.points");
    Grade {
        within_limits: within_limits.named("grade"),
        abrupt: points & ((1 << GRADUAL_SHIFT) - 1),
        gradual: points >> GRADUAL_SHIFT,
    }
}
