//! Boils a finished hop down to the strongest tone of each group and a few levels.

use std::array;

use dualtone_model::stages::{Coefficient, Constants, GROUP, TONES, Tuning, WINDOW_SHIFT};

use super::level::{self, Complex};
use super::pair;
use crate::engine::instruction::{Op, Source};
use crate::program::{Flag, Value, ZERO, graph};

/// A key is this plus its index, so that zero is no key.
pub const KEY_PRESENT: u8 = 16;

pub struct Tones {
    magnitudes: [Value; TONES],
    /// The row and the column of `key`.
    places: [Value; 2],
    pub key: Value,
    /// [`Tones::presence`] of `key`.
    pub own_presence: Value,
    pub crowded: Flag,
    pub bins: [Complex; 2],
    pub levels: [Value; 2],
    pub angles: [Value; 2],
    pub slope: Value,
    pub upper: Value,
    pub total: Value,
}

pub fn tones(constants: &Constants) -> Tones {
    let bins: [Complex; TONES] = array::from_fn(|tone| bin(&constants.tuning, tone));
    let magnitudes = array::from_fn(|tone| magnitude(bins[tone]).named(format!("tones.magnitudes[{tone}]")));
    let groups = [0, GROUP].map(|first| Ranking::new(&bins[first..][..GROUP], &magnitudes[first..][..GROUP]));
    let [low, high] = &groups;
    let polar = groups.each_ref().map(|group| level::polar(group.bin));
    let re = pair("tones.bins.re", |group| groups[group].bin.re >> WINDOW_SHIFT);
    let im = pair("tones.bins.im", |group| groups[group].bin.im >> WINDOW_SHIFT);
    let is_crowded = |group: &Ranking| group.second.above(group.best.scale(constants.limits.crowding));
    let [slope, upper, bass] = level::energies();
    Tones {
        magnitudes,
        places: [low.place, high.place],
        key: ((low.place << GROUP.ilog2()) + high.place + KEY_PRESENT).named("tones.key"),
        own_presence: level::amplitude(low.best + high.best),
        crowded: Flag::any(groups.iter().map(is_crowded)).named("tones.crowded"),
        bins: array::from_fn(|group| Complex { re: re[group], im: im[group] }),
        levels: pair("tones.levels", |group| polar[group].0),
        angles: pair("tones.angles", |group| polar[group].1),
        slope: slope.named("tones.slope"),
        upper: upper.named("tones.upper"),
        total: level::add(bass, upper).named("tones.total"),
    }
}

impl Tones {
    /// The constant of the key's tone in this group.
    pub fn constant<T: Into<Value>>(&self, group: usize, of_tone: impl Fn(usize) -> T) -> Value {
        self.places[group].look_up(0, (0..GROUP).map(|place| of_tone(GROUP * group + place)))
    }

    /// How strongly any key sounds in this hop.
    pub fn presence(&self, key: Value) -> Value {
        let [low, high] = [(0, GROUP.ilog2()), (GROUP, 0)].map(|(first, bit)| {
            let of_two = |first: usize| key.bit(bit).select(self.magnitudes[first + 1], self.magnitudes[first]);
            key.bit(bit + 1).select(of_two(first + 2), of_two(first))
        });
        level::amplitude(low + high)
    }
}

/// The model's `Goertzel::bin`.
fn bin(tuning: &Tuning, tone: usize) -> Complex {
    let state = |source| graph::operation(Op::Add, source, ZERO, Value::from(tone as i32));
    let (newer, older, step) = (state(Source::Newer), state(Source::Older), tuning.step[tone]);
    Complex { re: newer - older.scale(step.re), im: older.scale(step.im) }
}

fn magnitude(bin: Complex) -> Value {
    let (re, im) = (bin.re.abs(), bin.im.abs());
    re.max(im) + re.min(im).scale(Coefficient::ONE * 3 / 8)
}

struct Ranking {
    place: Value,
    bin: Complex,
    best: Value,
    second: Value,
}

impl Ranking {
    fn new(bins: &[Complex], magnitudes: &[Value]) -> Self {
        (1..GROUP).fold(Ranking { place: ZERO, bin: bins[0], best: magnitudes[0], second: ZERO }, |so_far, place| {
            let (bin, magnitude) = (bins[place], magnitudes[place]);
            let (wins, loser) = (magnitude.above(so_far.best), so_far.best.min(magnitude));
            Ranking {
                place: wins.select(place as i32, so_far.place),
                bin: Complex { re: wins.select(bin.re, so_far.bin.re), im: wins.select(bin.im, so_far.bin.im) },
                best: so_far.best.max(magnitude),
                second: if place == 1 { loser } else { so_far.second.max(loser) },
            }
        })
    }
}
