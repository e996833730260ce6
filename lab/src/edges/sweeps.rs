//! What is swept, how far, and against which of the table's limits.

use std::ops::RangeInclusive;

use dualtone_model::stages::TONE_HZ;
use dualtone_model::{Key, Settings};

use super::Limit;
use crate::table::Scene;

type Build = Box<dyn Fn(&mut Scene, f64) -> &mut Scene + Sync>;

/// One quantity, from a value that is easy to accept out to where nothing should be.
pub struct Sweep {
    pub(super) name: String,
    pub(super) unit: &'static str,
    pub(super) range: RangeInclusive<f64>,
    pub(super) step: f64,
    pub(super) easy: f64,
    pub(super) lower: Option<Limit>,
    pub(super) upper: Option<Limit>,
    pub(super) presses: usize,
    pub(super) build: Build,
}

impl Sweep {
    fn new(name: &str, unit: &'static str, build: impl Fn(&mut Scene, f64) -> &mut Scene + Sync + 'static) -> Sweep {
        let (name, build) = (name.to_owned(), Box::new(build));
        Sweep { name, unit, range: 0.0..=0.0, step: 1.0, easy: 0.0, lower: None, upper: None, presses: 1, build }
    }

    fn from(self, easy: f64, step: f64) -> Sweep {
        Sweep { easy, step, range: easy..=easy, ..self }
    }

    fn down_to(self, end: f64, must_accept: f64, must_reject: Option<f64>) -> Sweep {
        let lower = Some(Limit { must_accept: Some(must_accept), must_reject });
        Sweep { range: end..=*self.range.end(), lower, ..self }
    }

    fn up_to(self, end: f64, must_accept: f64, must_reject: Option<f64>) -> Sweep {
        let upper = Some(Limit { must_accept: Some(must_accept), must_reject });
        Sweep { range: *self.range.start()..=end, upper, ..self }
    }
}

/// Every sweep. Keys last 100 ms at -10 dBm0; they grow, and the sweeps with them, where `settings` need it.
pub fn sweeps(settings: &Settings) -> Vec<Sweep> {
    let stretch = |ms: f32| f64::from(ms / 40.0).ceil().max(1.0);
    let (tone_scale, gap_scale) = (stretch(settings.min_tone_ms), stretch(settings.min_gap_ms));
    let key_ms = 100.0 * tone_scale;
    let level = f64::from(settings.min_level_dbm0 + 4.0).ceil().max(-10.0);
    let quiet = f64::from(settings.min_level_dbm0 + 4.0).ceil().max(-20.0);
    let twist_end = f64::from(settings.max_twist_db + 10.0).max(20.0);

    let band = |tone: usize| {
        let (group, place) = (tone / 4, tone % 4);
        Sweep::new(&format!("{} Hz band", TONE_HZ[tone]), "%", move |s, percent| {
            let partner = s.one_of(&[0, 1, 2, 3]);
            s.key = Key::ALL[if group == 0 { 4 * place + partner } else { 4 * partner + place }];
            s.shape.error_percent[group] = percent;
            s.level(level).press(key_ms).end()
        })
        .from(0.0, 0.8)
        .down_to(-5.6, -1.5, Some(-3.5))
        .up_to(5.6, 1.5, Some(3.5))
    };
    let twist = Sweep::new("twist", "dB", move |s, db| {
        // Quiet enough for the louder tone not to clip.
        s.level(quiet.min(-db.abs()).max(quiet - 4.0)).twist_one_of(&[db]).press(key_ms).end()
    });
    let loudness = Sweep::new("level", "dBm0", move |s, dbm0| s.level(dbm0).press(key_ms).end());
    let length = Sweep::new("tone length", "ms", move |s, ms| s.level(level).press(ms).end());
    let interrupted =
        |name| Sweep::new(name, "ms", move |s, ms| s.level(level).press(key_ms).pause(ms).press(key_ms).end());
    let noise = Sweep::new("SNR", "dB", move |s, db| s.level(quiet).press(key_ms).end().noise(db));
    let dial_tone =
        Sweep::new("dial tone over key", "dB", move |s, db| s.level(quiet).over_dial_tone(key_ms, quiet + db));

    let mut all: Vec<Sweep> = (0..TONE_HZ.len()).map(band).collect();
    all.extend([
        twist.from(0.0, 2.0).down_to(-twist_end, -8.0, None).up_to(twist_end, 4.0, None),
        loudness.from(level, 4.0).down_to(-78.0, -36.0, Some(-55.0)).up_to(10.0, 3.0, None),
        length.from(64.0 * tone_scale, 4.0 * tone_scale).down_to(0.0, 40.0, Some(23.0)),
        Sweep {
            presses: 2,
            ..interrupted("pause").from(64.0 * gap_scale, 4.0 * gap_scale).down_to(0.0, 40.0, Some(10.0))
        },
        interrupted("bridged break").from(0.0, 4.0 * gap_scale).up_to(64.0 * gap_scale, 10.0, Some(40.0)),
        noise.from(24.0, 4.0).down_to(-12.0, 6.0, None),
        dial_tone.from(-21.0, 4.0).up_to(23.0, 7.0, None),
    ]);
    all
}
