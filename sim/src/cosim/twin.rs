//! The model's twin of each value that the decision's program names.

use dualtone_hdl::decision::KEY_PRESENT;
use dualtone_model::Key;
use dualtone_model::stages::{Decision, Hop, Level, Limits, Points, Span, key_index};

/// The value called `name`, or `name[group]`, after a hop. `None` if the model has no such thing in this hop.
pub fn twin(label: &str, limits: &Limits, hop: &Hop, after: &Decision) -> Option<i64> {
    let (name, index) = label.strip_suffix(']').and_then(|label| label.split_once('[')).unwrap_or((label, "0"));
    let index: usize = index.parse().expect("the program's labels have numbers in brackets");
    let (tones, timing) = (&hop.tones, &after.timing);
    Some(match name {
        "tones.magnitudes" => tones.magnitudes[index].into(),
        "tones.key" => key(tones.key),
        "tones.crowded" => tones.crowded.into(),
        "tones.bins.re" => tones.bins[index].re.into(),
        "tones.bins.im" => tones.bins[index].im.into(),
        "tones.levels" => level(tones.levels[index]),
        "tones.angles" => tones.angles[index].into(),
        "tones.slope" => level(tones.slope),
        "tones.upper" => level(tones.upper),
        "tones.total" => level(tones.total),
        "window" => hop.window.is_some().into(),
        "window.levels" => level(hop.window?.levels[index]),
        "span" => hop.span.is_some().into(),
        "background.level" => level(after.background.level),
        "background.trust" => after.background.trust.into(),
        "grade" => hop.span.is_some_and(|(_, grade)| grade.is_ok()).into(),
        "grade.points" => {
            // A run that a release has just ended no longer says how it began.
            let (span, points) = hop.span.filter(|_| timing.run.spans > 0)?;
            let Points { sharp, abrupt, gradual } = points.ok()?;
            (if span.sharp {
                sharp
            } else if timing.run.abrupt {
                abrupt
            } else {
                gradual
            })
            .into()
        }
        "timing.run.abrupt" => timing.run.abrupt.into(),
        "timing.run.points" => timing.run.points.into(),
        // The hardware stops counting once the run is long enough.
        "timing.run.spans" => timing.run.spans.min(limits.spans).into(),
        "timing.lingers" => timing.lingers.into(),
        "timing.key" => timing.key.map_or(0, key),
        "timing.patience" => timing.patience.into(),
        "timing.level" => level(timing.level),
        "change.press" => hop.change.press.is_some().into(),
        "change.release" => hop.change.release.is_some().into(),
        _ => of_span(name, index, &hop.span?.0),
    })
}

fn of_span(name: &str, group: usize, span: &Span) -> i64 {
    match name {
        "span.turns + 128" => i64::from(span.turns[group]) + 128,
        "span.dbm0" => level(span.dbm0[group]),
        "span.fill" => level(span.fill),
        "span.purity" => level(span.purity),
        "span.tones" => level(span.tones),
        "span.high" => level(span.high),
        "span.upper" => level(span.upper),
        "span.total" => level(span.total),
        "span.coherent" => span.coherent.into(),
        "span.sharp" => span.sharp.into(),
        "span.abrupt" => span.abrupt.into(),
        _ => panic!("the program names `{name}`, which has no twin in the model"),
    }
}

fn level(level: Level) -> i64 {
    level.to_bits().into()
}

fn key(key: Key) -> i64 {
    i64::from(KEY_PRESENT) + key_index(key) as i64
}
