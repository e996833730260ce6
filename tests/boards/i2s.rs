//! The I2S input, from the pins.

use dualtone_hdl::board::{Board, Input, Spec};

use crate::Outcome;
use crate::rig::microphones::Microphones;
use crate::rig::{Rig, ULX3S, audio, plan};

pub fn check(rig: &mut Rig) -> Outcome {
    let channels = rig.plan.spec.channels;
    let samples = audio::dialling(channels, 1);
    let mut microphones = Microphones::new(rig, samples.clone())?;
    rig.run(audio::seconds(samples.len(), channels) + 0.012, &mut microphones)?;
    rig.expect_keys_of(&[vec![0; channels], samples].concat())?;

    let periods: Vec<u64> = microphones.frame_starts.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!(periods.iter().all(|&period| period == periods[0]), "the sample clock has no jitter");
    let rate = rig.plan.clock.hz / periods[0] as f64;
    assert!((rate / 8000.0 - 1.0).abs() < 1e-3, "{rate} Hz");
    for edges in microphones.mclk_edges.windows(5) {
        assert_eq!(128 * (edges[4] - edges[0]), periods[0], "256 cycles of mclk make a frame");
        let duty = (edges[1] - edges[0]) as f64 / (edges[2] - edges[0]) as f64;
        assert!((0.4..=0.6).contains(&duty), "mclk's duty cycle is {duty}");
    }
    Ok(())
}

#[test]
fn icebreaker_hears_32_microphones() -> Outcome {
    check(&mut Rig::new(Spec::new(Board::IceBreaker, 32, Input::I2s))?)
}

#[test]
fn ulx3s_hears_an_odd_number_of_microphones() -> Outcome {
    check(&mut Rig::new(Spec::new(ULX3S, 3, Input::I2s))?)
}

#[test]
fn any_clock_that_is_asked_for_gives_8_khz() -> Outcome {
    for (board, megahertz) in
        [Board::IceBreaker, ULX3S].into_iter().flat_map(|board| [25, 33, 48, 90].map(|mhz| (board, mhz)))
    {
        let rate =
            plan(Spec { clock_hz: Some(f64::from(megahertz) * 1e6), ..Spec::new(board, 2, Input::I2s) })?.i2s_rate();
        assert!((7992.0..8008.0).contains(&rate), "{board} at {megahertz} MHz: {rate} Hz");
    }
    Ok(())
}
