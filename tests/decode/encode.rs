//! What `encode` writes is what its options say.

use crate::support::{ALL_KEYS, Folder, assert_near};

#[test]
fn every_key_comes_back() {
    let folder = Folder::new();
    assert_eq!(folder.shell(&format!("$DUALTONE encode '{ALL_KEYS}' -o - | $DUALTONE decode -")).quiet(), ALL_KEYS);
    assert_eq!(folder.shell("$DUALTONE encode '555-01 ab' -o a.wav; $DUALTONE decode a.wav").quiet(), "55501AB");
}

#[test]
fn length_gap_level_and_twist_are_as_asked() {
    let folder = Folder::new();
    folder.run("encode 19 -o a.wav --duration 250 --gap 80 --level -24 --twist -5").quiet();
    let presses = folder.run("decode --json a.wav").json();
    assert_eq!(presses.len(), 2);
    for (press, start) in presses.iter().zip([0.08, 0.41]) {
        assert_near(&press["start"], start, 0.011);
        assert_near(&press["duration"], 0.25, 0.011);
        assert_near(&press["level_dbm0"], -24.0, 1.0);
        assert_near(&press["twist_db"], -5.0, 1.0);
    }
}

#[test]
fn noise_has_its_level_and_follows_the_seed() {
    let folder = Folder::new();
    let encode = |seed: u32| {
        folder.run(&format!("encode 1 -o a.wav --gap 2000 --snr 20 --seed {seed}")).quiet();
        folder.read("a.wav")
    };
    let wav = encode(1);
    assert!(wav == encode(1) && wav != encode(2));
    let lead = wav[44..][..32000].as_chunks().0.iter().map(|&sample| f64::from(i16::from_le_bytes(sample)));
    let power = lead.map(|sample| sample * sample).sum::<f64>() / 16000.0;
    // Two tones of -10 dBm0 make -7 dBm0.
    assert_near(&(10.0 * (power / (22826.0 * 22826.0 / 2.0)).log10()).into(), -27.0, 0.2);
}

#[test]
fn bad_requests_write_nothing() {
    let folder = Folder::new();
    for (arguments, status, cause) in [
        ("12x -o a.wav", 2, "'x' is not a key"),
        ("1 -o a.wav --duration -5", 2, "--duration"),
        ("1 -o a.wav --level nan", 2, "--level"),
        ("123 -o a.wav --duration 3600000", 2, "3.0 hours"),
        ("1 -o missing/a.wav", 1, "cannot write missing/a.wav"),
    ] {
        let run = folder.run(&format!("encode {arguments}"));
        assert!(run.status == status && run.stderr.contains(cause), "{arguments}: {run:?}");
    }
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 0);
    assert!(folder.run("encode 1 -o a.wav --level 0").stderr.contains("clipped"));
}
