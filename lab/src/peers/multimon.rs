//! multimon-ng's DTMF decoder, through a pipe.

use std::io::{self, Write};
use std::process::{Command, Stdio};

use dualtone_model::{Key, SAMPLE_RATE};

use crate::resample::resample;
use crate::{Decoder, Dial, Error, Heard};

const INPUT_RATE: usize = 22050;

/// A process for each trial would cost more than the decoding, so these keys are dialled between the signals.
/// Their silence outlasts the decoder's memory.
const SEPARATOR: &str = "D1C#";

/// The installed command.
pub struct Multimon;

impl Decoder for Multimon {
    fn decode_each(&self, signals: &[Vec<i16>]) -> Result<Vec<Vec<Heard>>, Error> {
        let mut child = Command::new("multimon-ng")
            .args(["-q", "-n", "-c", "-a", "DTMF", "-t", "raw", "-"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|error| Error::MissingPeer {
                name: "multimon-ng",
                package: "multimon-ng",
                cause: error.to_string(),
            })?;
        let stdin = child.stdin.take().expect("it is piped");
        let output = std::thread::scope(|scope| {
            let writer = scope.spawn(|| write_signals(stdin, signals));
            let output = child.wait_with_output();
            writer.join().expect("writing does not panic").and(output)
        });
        let failed = |cause: String| Error::Decoder(format!("multimon-ng failed: {cause}"));
        let output = output.map_err(|error| failed(error.to_string()))?;
        let text = String::from_utf8_lossy(&output.stdout);
        let keys: String = text.lines().filter_map(|line| line.strip_prefix("DTMF: ")).collect();
        let heard: Vec<Vec<Heard>> =
            keys.split_terminator(SEPARATOR).map(|keys| Heard::parse(keys, None).collect()).collect();
        if !output.status.success() || heard.len() != signals.len() {
            return Err(failed(format!("{}, {} answers for {} signals", output.status, heard.len(), signals.len())));
        }
        Ok(heard)
    }

    fn batch_size(&self) -> usize {
        400
    }
}

fn write_signals(mut pipe: impl Write, signals: &[Vec<i16>]) -> io::Result<()> {
    let bytes = |samples: &[i16]| -> Vec<u8> {
        resample(samples, SAMPLE_RATE as usize, INPUT_RATE).into_iter().flat_map(i16::to_ne_bytes).collect()
    };
    let mut separator =
        Dial { lead_ms: 60.0, gap_ms: 0.0, ..Dial::default() }.render(SEPARATOR.chars().filter_map(Key::from_char));
    separator.resize(separator.len() + crate::samples_in(60.0), 0);
    let separator = bytes(&separator);
    signals.iter().try_for_each(|samples| pipe.write_all(&bytes(samples)).and_then(|()| pipe.write_all(&separator)))
}
