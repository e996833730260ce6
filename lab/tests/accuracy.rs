//! How soon the model reports a clean key, and how well it measures it.

use dualtone_lab::{Dial, KeyShape, samples_in};
use dualtone_model::{Config, Detector, Event, Key, Preset};

/// One sample more than a hop, so that the key meets the windows in every way.
const POSITIONS: usize = 83;

/// Each event, with the number of samples that had gone in when it came out.
fn events(config: &Config, samples: &[i16]) -> Vec<(usize, Event)> {
    let (mut detector, mut events) = (Detector::new(), Vec::new());
    for (index, &sample) in samples.iter().enumerate() {
        detector.process(config, &[sample], |event| events.push((index + 1, event)));
    }
    events
}

/// Runs every key at every position, in shapes that go round the legal range.
fn for_each_clean_key(preset: Preset, check: impl Fn(&Dial, (usize, Event), Event)) {
    let config = Config::from(preset);
    for index in 0..Key::ALL.len() * POSITIONS * 3 {
        let shape = KeyShape {
            duration_ms: [40.0, 47.0, 55.0, 100.0, 250.0][index % 5],
            level_dbm0: [-12.0, -22.0, -36.0][index % 3],
            twist_db: [-8.0, -5.0, -2.0, 0.0, 0.0, 2.0, 4.0][index % 7],
            ..KeyShape::NOMINAL
        };
        let lead_ms = 30.0 + (index % POSITIONS) as f64 / 8.0;
        let dial = Dial { shape, lead_ms, gap_ms: 150.0, seed: index as u64, ..Dial::default() };
        let key = Key::ALL[index % Key::ALL.len()];
        match events(&config, &dial.render([key]))[..] {
            [press, (_, release)] if press.1.key == key => check(&dial, press, release),
            ref other => panic!("{preset}: {key} as {dial:?} gave {other:?}"),
        }
    }
}

#[test]
fn a_clean_key_is_reported_within_45_ms() {
    for_each_clean_key(Preset::Telephone, |dial, (reported, _), _| {
        assert!(reported <= samples_in(dial.lead_ms + 45.0), "reported at sample {reported}: {dial:?}");
    });
}

#[test]
fn times_are_right_within_11_ms_and_levels_within_1_db() {
    for preset in [Preset::Telephone, Preset::Relaxed] {
        for_each_clean_key(preset, |dial, _, release| {
            let errors = [
                (release.start as f64 / 8.0 - dial.lead_ms, 11.0),
                (release.duration as f64 / 8.0 - dial.shape.duration_ms, 11.0),
                (release.level_dbm0.to_num::<f64>() - dial.shape.level_dbm0, 1.0),
                (release.twist_db.to_num::<f64>() - dial.shape.twist_db, 1.0),
            ];
            assert!(errors.iter().all(|(error, limit)| error.abs() <= *limit), "{preset}: {release:?} for {dial:?}");
        });
    }
}
