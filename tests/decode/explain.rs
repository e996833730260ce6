//! `--explain`, the hint and `--plot`.

use dualtone_lab::{Dial, KeyShape, Random, Signal, Tone};
use rand::SeedableRng;

use crate::support::{ALL_KEYS, Folder, Run, assert_near, dial, keys, wav};

fn encoded(options: &str) -> Folder {
    let folder = Folder::new();
    folder.run(&format!("encode {ALL_KEYS} -o in.wav {options}")).quiet();
    folder
}

/// The number that follows `word`.
fn number_after(line: &str, word: &str) -> serde_json::Value {
    let (_, rest) = line.split_once(&format!("{word} ")).unwrap_or_else(|| panic!("no {word} in {line:?}"));
    rest.split([' ', '%']).next().unwrap().parse::<f64>().unwrap().into()
}

#[test]
fn each_near_miss_has_its_time_key_value_and_limit() {
    for (options, period, fault, value, tolerance, limit) in [
        ("--level -50", 0.2, "level", -50.0, 0.5, "limit -42 dBm0"),
        ("--level -25 --twist 13", 0.2, "twist", 13.0, 0.5, "limit 8 dB"),
        ("--level -30 --twist -18", 0.2, "twist", -18.0, 0.5, "limit 8 dB"),
        ("--freq-error 3.5,0", 0.2, "frequency", 3.5, 0.1, "Hz, limit 2."),
        ("--freq-error 0,-3.5", 0.2, "frequency", -3.5, 0.1, "Hz, limit 2."),
        ("--duration 22", 0.122, "duration", 22.0, 2.0, "limit 40 ms"),
    ] {
        let run = encoded(options).run("decode --explain in.wav");
        let misses: Vec<&str> = run.stderr.lines().filter(|line| line.starts_with("in.wav: near miss")).collect();
        assert_eq!((&*run.stdout, misses.len()), ("\n", 16), "{options}: {run:?}");
        for (index, (line, label)) in (0..).zip(misses.into_iter().zip(ALL_KEYS.chars())) {
            assert_near(&number_after(line, " at"), 0.1 + period * f64::from(index), 0.003);
            assert_near(&number_after(line, &format!("key {label}: {fault}")), value, tolerance);
            assert!(line.contains(limit) && !line.contains(';'), "{line}");
        }
    }
}

#[test]
fn a_third_tone_is_a_fault_of_purity() {
    let mut signal = Signal::default();
    signal.play(&[697.0, 770.0, 1336.0].map(|hz| Tone { hz, level_dbm0: -12.0, phase: 0.0 }), 300.0);
    let run = Folder::with(&[vec![], signal.to_pcm()]).run("decode --explain in.wav");
    let line = run.stderr.lines().next().unwrap();
    assert!(line.contains("on channel 1"), "{run:?}");
    assert_near(&number_after(line, "purity"), 67.0, 3.0);
}

#[test]
fn keys_noise_and_single_tones_are_no_near_misses() {
    let (mut noise, mut tone, mut random) = (Signal::default(), Signal::default(), Random::seed_from_u64(1));
    noise.pause(20_000.0);
    noise.add_noise(1e6, 0.0, &mut random);
    tone.play(&[Tone { hz: 941.0, level_dbm0: -10.0, phase: 0.0 }], 500.0);
    let held =
        Dial { shape: KeyShape { duration_ms: 9000.0, ..KeyShape::NOMINAL }, snr_db: Some(6.0), ..Dial::default() };
    let folder = Folder::with(&[dial(ALL_KEYS, 0.0), noise.to_pcm(), tone.to_pcm(), held.render(keys("5"))]);
    assert_eq!(folder.run("decode --explain in.wav").stderr, "in.wav: no near misses\n");
    assert_eq!(Folder::with(&[noise.to_pcm(), tone.to_pcm()]).run("decode in.wav").quiet(), "");
}

#[test]
fn following_the_hint_gives_the_keys() {
    for (signal, given, flag) in [
        ("--level -50", "", "--min-level"),
        ("--level -62 --snr 15", "--preset relaxed", "--min-level"),
        ("--level -25 --twist -13", "", "--max-twist"),
        ("--level -52 --twist -13 --snr 25", "", "--max-twist"),
        ("--duration 23", "", "--min-tone"),
        ("--duration 60", "--min-tone 200", "--min-tone"),
    ] {
        let folder = encoded(signal);
        let run = folder.run(&format!("decode in.wav {given}"));
        assert_eq!((run.status, &*run.stdout, run.stderr.lines().count()), (0, "\n", 1), "{signal}: {run:?}");
        let (_, advice) = run.stderr.split_once("; try ").expect(signal);
        assert!(advice.contains(flag), "{signal}: {advice}");
        assert_eq!(folder.run(&format!("decode in.wav {given} {advice}")).quiet(), ALL_KEYS, "{signal}: {advice}");
    }
}

#[test]
fn the_hint_works_in_a_pipe_and_after_long_silence() {
    let shape = KeyShape { level_dbm0: -50.0, ..KeyShape::NOMINAL };
    let folder = Folder::with(&[Dial { shape, lead_ms: 200_000.0, ..Dial::default() }.render(keys("8"))]);
    assert!(folder.shell("cat in.wav | $DUALTONE decode -").stderr.contains("try --min-level -51"));
}

#[test]
fn the_hint_finds_keys_late_in_a_long_noisy_recording() {
    let shape = KeyShape { level_dbm0: -50.0, duration_ms: 100.0, ..KeyShape::NOMINAL };
    let dial = Dial { shape, lead_ms: 600_000.0, snr_db: Some(15.0), ..Dial::default() };
    let hint = Folder::with(&[dial.render(keys("2468"))]).run("decode in.wav").stderr;
    assert!(hint.contains("try --min-level -5") && !hint.contains("--min-tone"), "{hint}");
}

#[test]
fn the_hint_names_the_relaxed_preset_for_keys_over_other_sound() {
    let mut signal = Signal::default();
    signal.pause(100.0);
    signal.play(
        &[(770.0, -12.0), (1336.0, -12.0), (520.0, -11.0)].map(|(hz, level_dbm0)| Tone { hz, level_dbm0, phase: 0.0 }),
        70.0,
    );
    let folder = Folder::with(&[signal.to_pcm()]);
    let run = folder.run("decode in.wav");
    assert!(run.stderr.ends_with("try --preset relaxed\n"), "{run:?}");
    assert_eq!(folder.run("decode in.wav --preset relaxed").quiet(), "5");
}

#[test]
fn the_hint_names_no_setting_where_none_helps() {
    let hint = encoded("--freq-error 4").run("decode in.wav").stderr;
    assert!(hint.contains("sample rate") && !hint.contains("--"), "{hint}");
}

#[test]
fn the_plot_has_eight_tones_and_the_marks() {
    let quiet = dial("7", 100.0).into_iter().map(|sample| sample / 100);
    let (folder, name) = (Folder::new(), "<b>&.wav");
    folder.write(name, &wav(&[dial("5", 100.0).into_iter().chain(quiet).collect()]));
    assert_eq!(Run::of(folder.command("decode --plot a.svg").arg(name)).quiet(), "5");
    let svg = String::from_utf8(folder.read("a.svg")).unwrap();
    assert_eq!(svg.matches("<polyline").count(), 8);
    for part in ["697 Hz", "1633 Hz", "s, key 5: level", "near miss, key 7: level", "&lt;b&gt;&amp;.wav"] {
        assert!(svg.contains(part), "{part}");
    }
}

#[test]
fn the_plot_of_a_long_file_stays_small() {
    let folder = Folder::with(&[dial("5", 300_000.0)]);
    folder.run("decode --plot a.svg in.wav").quiet();
    assert!(folder.read("a.svg").len() < 200_000);
}
