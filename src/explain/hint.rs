//! Finds settings that turn near misses into keys, and tries them before it recommends them.

use dualtone_model::{Config, Detector, Preset, Settings};

use super::misses::Miss;
use super::verdict::{CLEAN_PURITY, Fault};
use crate::options::{DetectorArgs, changed_flags};

/// Enough for a telephone number or two.
const MOST_MISSES: usize = 40;

/// The near misses that speech and music are unlikely to have made.
#[derive(Default)]
pub struct Evidence(Vec<Miss>);

fn is_clear(miss: &Miss) -> bool {
    let pair = &miss.pair;
    let on_frequency = pair.errors_percent.iter().all(|error| error.abs() < 1.6);
    let (long, prominent) = (pair.duration_ms() >= 39.0, pair.prominence());
    match miss.faults[..] {
        [Fault::Purity { .. }] => {
            pair.errors_percent.iter().all(|error| error.abs() < 0.5) && pair.duration_ms() >= 48.0
        }
        _ if !on_frequency => long && pair.purity >= 0.995 && pair.twist_db().abs() < 9.0,
        _ => {
            pair.purity >= CLEAN_PURITY && prominent > if long { 5.0 } else { 30.0 }
                || long && pair.purity > 0.85 && pair.twist_db().abs() < 9.0 && pair.level_dbm0() < -40.0
        }
    }
}

impl Evidence {
    pub fn add(&mut self, miss: Miss) {
        if self.0.len() < MOST_MISSES && is_clear(&miss) {
            self.0.push(miss);
        }
    }

    /// The end of the sentence "no keys, but".
    pub fn advice(&self, detector: &DetectorArgs) -> Option<String> {
        let example = self.0.first()?;
        let presets = [detector.settings(), detector.settings_from(Preset::Relaxed)];
        let trials = presets.into_iter().flat_map(|start| [(start, start), (start, self.widened(start))]);
        // Of those that do best, the first changes least.
        let best = trials
            .rev()
            .map(|(start, settings)| (start, settings, self.recovered(settings)))
            .max_by_key(|trial| trial.2.len());
        let (start, settings, recovered) = best?;
        let count = |misses: usize| if misses == 1 { "1 near miss".into() } else { format!("{misses} near misses") };
        match recovered.first() {
            Some(example) => {
                let preset = (settings.preset != presets[0].preset).then(|| format!("--preset {}", settings.preset));
                let flags: Vec<String> = preset.into_iter().chain(changed_flags(&start, &settings)).collect();
                (!flags.is_empty()).then(|| format!("{} ({example}); try {}", count(recovered.len()), flags.join(" ")))
            }
            None if example.faults.iter().any(|fault| matches!(fault, Fault::Frequency { .. })) => {
                Some(format!("{} ({example}); no setting helps, so check the sample rate", count(self.0.len())))
            }
            None => None,
        }
    }

    /// Moves each limit past the misses that broke it, as far as the detector allows.
    fn widened(&self, mut settings: Settings) -> Settings {
        for fault in self.0.iter().flat_map(|miss| &miss.faults) {
            let allowed = |change: &dyn Fn(&mut Settings, f32)| {
                // Each step gives up one unit of the change.
                let tries = (0..8u8).map(|step| {
                    let mut changed = settings;
                    change(&mut changed, step.into());
                    changed
                });
                tries.into_iter().find(|&changed| Config::new(changed).is_ok()).unwrap_or(settings)
            };
            settings = match *fault {
                Fault::Level { dbm0, .. } => {
                    allowed(&|s, back| s.min_level_dbm0 = s.min_level_dbm0.min((dbm0 - 1.5).floor() + back))
                }
                Fault::Twist { db, .. } => {
                    allowed(&|s, back| s.max_twist_db = s.max_twist_db.max((db.abs() + 0.5).ceil() - back))
                }
                Fault::Duration { ms, .. } => {
                    allowed(&|s, back| s.min_tone_ms = s.min_tone_ms.min((ms - 1.5).floor() + back))
                }
                _ => settings,
            };
        }
        settings
    }

    /// The misses in which the detector finds the right key with these settings.
    fn recovered(&self, settings: Settings) -> Vec<&Miss> {
        let Ok(config) = Config::new(settings) else { return Vec::new() };
        let is_heard = |miss: &&Miss| {
            let (mut detector, mut heard) = (Detector::new(), false);
            detector.process(&config, &miss.pair.clip, |event| heard |= event.key == miss.pair.key);
            detector.flush(&config, |event| heard |= event.key == miss.pair.key);
            heard
        };
        self.0.iter().filter(is_heard).collect()
    }
}
