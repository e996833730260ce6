//! Audio for the boards, and what the model hears in it.

use dualtone_hdl::board::Law;
use dualtone_hdl::board::protocol::Line;
use dualtone_lab::Dial;
use dualtone_model::stages::g711::{expand_alaw, expand_ulaw};
use dualtone_model::{Config, Detector, EventKind, Key};

/// Every channel dials `presses` keys of its own, over its own noise, and all at the same moments.
///
/// No pause parts the keys, so that releases and presses come as close together as they can.
pub fn dialling(channels: usize, presses: usize) -> Vec<i16> {
    let channel = |channel: usize| {
        let dial = Dial { lead_ms: 2.0, gap_ms: 0.0, snr_db: Some(35.0), seed: channel as u64, ..Dial::default() };
        let keys = (0..presses).map(|press| Key::ALL[(13 + channel + channel / 16 + 5 * press) % 16]);
        [dial.render(keys), vec![0; 500]].concat()
    };
    let each: Vec<Vec<i16>> = (0..channels).map(channel).collect();
    (0..each[0].len()).flat_map(|frame| each.iter().map(move |samples| samples[frame])).collect()
}

pub fn seconds(samples: usize, channels: usize) -> f64 {
    (samples / channels) as f64 / f64::from(dualtone_model::SAMPLE_RATE)
}

pub fn expand(law: Law, code: u8) -> i16 {
    if law == Law::Alaw { expand_alaw(code) } else { expand_ulaw(code) }
}

/// The nearest code for each sample.
pub fn compress(law: Law, samples: &[i16]) -> Vec<u8> {
    let mut codes: Vec<u8> = (0..=255).collect();
    codes.sort_by_key(|&code| expand(law, code));
    let boundary = |pair: &[u8]| expand(law, pair[0]).midpoint(expand(law, pair[1]));
    let boundaries: Vec<i16> = codes.windows(2).map(boundary).collect();
    samples.iter().map(|&sample| codes[boundaries.partition_point(|&boundary| boundary < sample)]).collect()
}

/// The model's events, in the order in which the core gives them.
pub fn model_events(samples: &[i16], channels: usize) -> Vec<Line> {
    let (config, mut detectors, mut lines) = (Config::default(), vec![Detector::new(); channels], Vec::new());
    for (index, &sample) in samples.iter().enumerate() {
        let channel = index % channels;
        detectors[channel].process(&config, &[sample], |event| {
            lines.push(Line::Event { channel, key: event.key, press: event.kind == EventKind::Press });
        });
    }
    lines
}
