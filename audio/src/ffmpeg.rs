//! Codecs that no well-kept crate decodes, such as Opus and GSM: ffmpeg turns them into a piped WAV.

use std::io::{self, ErrorKind, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::{self, JoinHandle};

use crate::header::{Codec, Header, wav};
use crate::input::Input;
use crate::pcm::Pcm;
use crate::source::{Source, Spec, Warnings};
use crate::{Error, sniff};

pub struct Ffmpeg {
    process: Process,
    pcm: Pcm,
}

impl Ffmpeg {
    /// `codec` names the input in errors.
    pub fn open(input: Input, demuxer: &str, codec: String) -> Result<Self, Error> {
        let mut process = Process::start(input, demuxer).map_err(|error| match error.kind() {
            ErrorKind::NotFound => Error::NeedsFfmpeg(codec.clone()),
            _ => Error::Undecodable { format: codec.clone(), cause: format!("cannot run ffmpeg: {error}") },
        })?;
        let mut output = Input::pipe(process.child.stdout.take().expect("standard output is piped"));
        match wav::read(&mut output) {
            Ok(Header { spec, codec: Codec::Pcm(encoding), length }) => {
                Ok(Ffmpeg { process, pcm: Pcm::new(output, length, spec, encoding) })
            }
            Err(error @ (Error::Rate(_) | Error::Channels(_))) => Err(error),
            _ => {
                drop(output);
                let cause = process.finish().unwrap_or_else(|| "ffmpeg found no audio".into());
                Err(Error::Undecodable { format: codec, cause })
            }
        }
    }
}

impl Source for Ffmpeg {
    fn spec(&self) -> Spec {
        self.pcm.spec()
    }

    fn read(&mut self, warnings: &mut Warnings) -> Result<Option<&[i16]>, Error> {
        let samples = self.pcm.read(warnings)?;
        if samples.is_none()
            && let Some(complaint) = self.process.finish()
        {
            warnings.add("ffmpeg", || format!("the file is damaged: {complaint}"));
        }
        Ok(samples)
    }
}

struct Process {
    child: Child,
    log: Option<JoinHandle<String>>,
}

impl Process {
    /// The input goes in as standard input, so no name of the user's can be taken for an option or a protocol.
    fn start(mut input: Input, demuxer: &str) -> io::Result<Self> {
        input.commit();
        let file = input.file()?;
        let mut command = Command::new("ffmpeg");
        command.args(["-nostdin", "-loglevel", "error", "-protocol_whitelist", "file,pipe", "-f", demuxer]);
        match file {
            // Opened by name, the file can be sought in.
            Some(_) if Path::new("/dev/stdin").exists() => command.args(["-i", "file:/dev/stdin"]),
            _ => command.args(["-probesize", "32", "-analyzeduration", "1", "-i", "pipe:0"]),
        };
        if demuxer == sniff::OGG.demuxer {
            // Silence in place of lost pages keeps later times true.
            command.args(["-af", "aresample=async=1"]);
        }
        command.args(["-map", "0:a:0", "-c:a", "pcm_s16le", "-flush_packets", "1", "-f", "wav", "pipe:1"]);
        command.stdin(file.map_or_else(Stdio::piped, Stdio::from)).stdout(Stdio::piped()).stderr(Stdio::piped());

        let mut child = command.spawn()?;
        if let Some(mut stdin) = child.stdin.take() {
            // A failure on either side ends ffmpeg's input, and ffmpeg reports that.
            thread::spawn(move || io::copy(&mut input, &mut stdin));
        }
        let stderr = child.stderr.take().expect("standard error is piped");
        Ok(Process { child, log: Some(thread::spawn(|| first_line(stderr))) })
    }

    /// Waits for the end, and gives ffmpeg's first complaint if it had any.
    fn finish(&mut self) -> Option<String> {
        let log = self.log.take()?.join().unwrap_or_default();
        match self.child.wait() {
            // sox counts a GSM file's pad byte as audio.
            Ok(status) if status.success() && log == "Packet is too small" => None,
            _ if log.contains("matches no streams") => Some("it has no audio track".into()),
            _ if !log.is_empty() => Some(format!("ffmpeg says \"{log}\"")),
            Ok(status) if status.success() => None,
            Ok(status) => Some(format!("ffmpeg ended with {status}")),
            Err(error) => Some(error.to_string()),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // It has usually ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Reads on to the end, so that ffmpeg never waits to write.
fn first_line(mut log: impl Read) -> String {
    let mut start = Vec::new();
    let _ = log.by_ref().take(512).read_to_end(&mut start);
    let _ = io::copy(&mut log, &mut io::sink());
    let text = String::from_utf8_lossy(&start);
    let line = text.lines().next().unwrap_or_default();
    // Lines open with "[ogg @ 0x55d0] " or with the input's name.
    let prefixes = ["] ", "file:/dev/stdin: ", "pipe:0: "];
    let message = prefixes.into_iter().find_map(|prefix| line.split_once(prefix)).map_or(line, |(_, message)| message);
    message.trim().replace(char::is_control, " ")
}
