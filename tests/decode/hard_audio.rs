//! What users of other decoders complain of. Each case has every key twice in a row, in ten random takes.

use std::f64::consts::TAU;

use dualtone_lab::{KeyShape, Random, Signal, Tone, samples_in};
use dualtone_model::Key;
use rand::{RngExt, SeedableRng};

use crate::support::{ALL_KEYS, Folder, keys};

const TAKES: u64 = 10;

fn shape(duration_ms: f64, level_dbm0: f64, twist_db: f64) -> KeyShape {
    KeyShape { duration_ms, level_dbm0, twist_db, ..KeyShape::NOMINAL }
}

struct Take {
    signal: Signal,
    random: Random,
}

impl Take {
    fn play(&mut self, key: Key, shape: KeyShape) {
        self.signal.play(&shape.tones(key, &mut self.random), shape.duration_ms);
    }

    /// Plays on without a break in phase, with each tone's level changing from 10 ms to 10 ms.
    fn play_varying(&mut self, key: Key, ms: f64, levels_dbm0: impl Fn(f64) -> [f64; 2]) {
        let tones = KeyShape::NOMINAL.tones(key, &mut self.random);
        for at_ms in (0..ms as u32).step_by(10).map(f64::from) {
            let piece = [0, 1].map(|group| {
                let Tone { hz, phase, .. } = tones[group];
                Tone { hz, level_dbm0: levels_dbm0(at_ms)[group], phase: phase + TAU * hz * at_ms / 1000.0 }
            });
            self.signal.play(&piece, 10.0);
        }
    }

    fn noise(&mut self, level_dbm0: f64) {
        self.signal.add_noise(Tone { hz: 0.0, level_dbm0, phase: 0.0 }.power(), 0.0, &mut self.random);
    }
}

/// Each take is a channel of `in.wav`: `press` makes one press, `gap_ms` follows it, and `spoil` has the last word.
fn record(gap_ms: f64, press: impl Fn(&mut Take, Key), spoil: impl Fn(&mut Take)) -> Folder {
    let take = |seed| {
        let mut take = Take { signal: Signal::default(), random: Random::seed_from_u64(seed) };
        take.signal.pause(take.random.random_range(200.0..300.0));
        for key in keys(ALL_KEYS).flat_map(|key| [key, key]) {
            press(&mut take, key);
            take.signal.pause(gap_ms + take.random.random_range(0.0..gap_ms / 10.0));
        }
        spoil(&mut take);
        take.signal.to_pcm()
    };
    Folder::with(&(0..TAKES).map(take).collect::<Vec<_>>())
}

#[track_caller]
fn expect_each_key_twice(folder: &Folder, options: &str) {
    let expected: String = ALL_KEYS.chars().flat_map(|label| [label, label]).collect();
    let run = folder.run(&format!("decode --per-channel in.wav {options}"));
    assert_eq!(run.stdout.lines().count(), TAKES as usize, "{run:?}");
    let wrong: Vec<(usize, &str)> = run.stdout.lines().enumerate().filter(|(_, line)| *line != expected).collect();
    assert!(wrong.is_empty(), "with {options:?}, these takes are wrong: {wrong:?}");
}

const RELAXED: &str = "--preset relaxed";

#[track_caller]
fn expect_with_both_presets(folder: &Folder) {
    expect_each_key_twice(folder, "");
    expect_each_key_twice(folder, RELAXED);
}

#[test]
fn a_room_doubles_no_key() {
    let room = |take: &mut Take| take.signal.add_reverberation(300.0, -10.0, &mut take.random);
    expect_each_key_twice(&record(200.0, |take, key| take.play(key, shape(150.0, -20.0, 0.0)), room), RELAXED);
}

#[test]
fn a_distinct_echo_doubles_no_key() {
    let echo = |take: &mut Take| take.signal.add_echo(take.random.random_range(60.0..200.0), -18.0);
    expect_with_both_presets(&record(300.0, |take, key| take.play(key, shape(80.0, -10.0, 0.0)), echo));
}

#[test]
fn a_faint_copy_that_trails_the_tone_is_no_key() {
    let press = |take: &mut Take, key| {
        take.play(key, shape(100.0, -10.0, 0.0));
        take.signal.pause(take.random.random_range(0.0..60.0));
        take.play(key, shape(90.0, -32.0, 0.0));
    };
    expect_with_both_presets(&record(100.0, press, |_| ()));
}

#[test]
fn a_blip_before_the_tone_is_no_key() {
    let press = |take: &mut Take, key| {
        take.play(key, shape(20.0, -10.0, 0.0));
        take.signal.pause(take.random.random_range(10.0..60.0));
        take.play(key, shape(100.0, -10.0, 0.0));
    };
    expect_with_both_presets(&record(100.0, press, |_| ()));
}

#[test]
fn twist_of_5_to_12_db_either_way() {
    let press = |take: &mut Take, key| {
        let twist_db = take.random.random_range(5.0..12.0) * if take.random.random() { 1.0 } else { -1.0 };
        take.play(key, shape(100.0, -25.0, twist_db));
    };
    let folder = record(100.0, press, |take| take.noise(-50.0));
    expect_each_key_twice(&folder, RELAXED);
    expect_each_key_twice(&folder, "--max-twist 12");
}

#[test]
fn twist_that_drifts_within_a_long_press() {
    let press = |take: &mut Take, key| {
        let (weaker, growing) = (take.random.random_range(0..2), take.random.random());
        take.play_varying(key, 800.0, |ms| {
            let twist_db = 5.0 + 7.0 * if growing { ms / 800.0 } else { 1.0 - ms / 800.0 };
            [0, 1].map(|group| if group == weaker { -12.0 - twist_db } else { -12.0 })
        });
    };
    expect_with_both_presets(&record(100.0, press, |take| take.noise(-50.0)));
}

#[test]
fn a_quiet_recording() {
    let folder = record(100.0, |take, key| take.play(key, shape(80.0, -52.0, 0.0)), |take| take.noise(-70.0));
    expect_each_key_twice(&folder, RELAXED);
    expect_each_key_twice(&folder, "--min-level -55");
}

#[test]
fn an_overdriven_recording() {
    // Peaks of up to 11 dB past full scale.
    let press = |take: &mut Take, key| {
        let level_dbm0 = take.random.random_range(0.0..8.0);
        take.play(key, shape(100.0, level_dbm0, 0.0));
    };
    expect_with_both_presets(&record(100.0, press, |_| ()));
}

/// Syllables of a gliding pitch under two formants, about 7 dB below the keys.
fn add_voice(take: &mut Take) {
    let (step, mut phase) = (samples_in(10.0), 0.0);
    for syllable in (0..take.signal.end() - 20 * step).step_by(20 * step) {
        let [pitch, glide, first, second] =
            [100.0..220.0, -1.5..1.5, 350.0..800.0, 1000.0..2200.0].map(|range| take.random.random_range(range));
        for piece in 0..16 {
            let (pitch, start): (f64, _) = (pitch + glide * piece as f64, syllable + piece * step);
            for harmonic in (1..).map(f64::from).take_while(|harmonic| harmonic * pitch < 3400.0) {
                let formant = |centre: f64| -10.0 * (1.0 + ((harmonic * pitch - centre) / 100.0).powi(2)).log10();
                let level_dbm0 = f64::max(formant(first), formant(second) - 8.0) - 16.0;
                take.signal
                    .mix(Tone { hz: harmonic * pitch, level_dbm0, phase: harmonic * phase }, start..start + step);
            }
            phase += TAU * pitch / 100.0;
        }
    }
}

#[test]
fn keys_over_a_voice() {
    expect_each_key_twice(&record(150.0, |take, key| take.play(key, shape(100.0, -10.0, 0.0)), add_voice), RELAXED);
}

#[test]
fn keys_after_a_gsm_codec() {
    let folder = record(100.0, |take, key| take.play(key, shape(100.0, -12.0, 0.0)), |_| ());
    let each = format!("for n in $(seq {TAKES}); do sox -D in.wav $n.gsm remix $n; done");
    folder.shell(&format!("{each}; sox -M *.gsm -e signed -b 16 in.wav")).quiet();
    expect_with_both_presets(&folder);
}

#[test]
fn a_larger_min_gap_bridges_drop_outs() {
    let press = |take: &mut Take, key| {
        take.play(key, shape(150.0, -15.0, -3.0));
        take.signal.pause(take.random.random_range(50.0..100.0));
        take.play(key, shape(150.0, -15.0, -3.0));
    };
    let folder = record(200.0, press, |take| take.noise(-40.0));
    expect_each_key_twice(&folder, "--min-gap 130");
    expect_each_key_twice(&folder, "--min-gap 130 --preset relaxed");
    assert!(folder.run("decode --per-channel in.wav").quiet().lines().all(|line| line.len() == 64));
}

#[test]
fn a_smaller_min_gap_splits_fast_paging() {
    let folder = record(20.0, |take, key| take.play(key, shape(40.0, -10.0, 0.0)), |take| take.noise(-40.0));
    expect_each_key_twice(&folder, "--min-gap 20");
    expect_each_key_twice(&folder, "--min-gap 20 --preset relaxed");
}
