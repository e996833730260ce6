//! The generated Verilog as a decoder.

use std::sync::{Mutex, mpsc};
use std::thread::{self, JoinHandle};

use dualtone_lab::{Decoder, Error, Heard};
use dualtone_model::stages::{Constants, flush_samples};
use dualtone_model::{Config, EventKind};
use dualtone_sim::{Receiver, Simulator};

type Answer = Result<Vec<Heard>, dualtone_sim::Error>;

/// One-channel cores, as many as threads ask at once: more channels would not simulate faster.
pub struct Verilog {
    simulator: Simulator,
    config: Config,
    idle: Mutex<Vec<Core>>,
}

/// A simulation is slow to start and cannot move between threads, so each lives on one of its own.
struct Core {
    signals: mpsc::Sender<Vec<i16>>,
    answers: mpsc::Receiver<Answer>,
    thread: JoinHandle<()>,
}

impl Verilog {
    pub fn new(simulator: Simulator, config: Config) -> Verilog {
        Verilog { simulator, config, idle: Mutex::default() }
    }

    fn start(&self) -> Core {
        let ((signals, incoming), (outgoing, answers)) = (mpsc::channel::<Vec<i16>>(), mpsc::channel());
        let (simulator, config) = (self.simulator, self.config.clone());
        let thread = thread::spawn(move || match Receiver::new(simulator, &config, 1) {
            Ok(mut core) => {
                drop(incoming.iter().try_for_each(|signal| outgoing.send(decode(&mut core, &config, signal))))
            }
            Err(error) => drop(outgoing.send(Err(error))),
        });
        Core { signals, answers, thread }
    }
}

/// The core tells no start time, so a press is dated by when it came out.
fn decode(core: &mut Receiver, config: &Config, mut signal: Vec<i16>) -> Answer {
    signal.resize(signal.len() + flush_samples(Constants::of(config)), 0);
    let mut heard = Vec::new();
    core.reset();
    core.feed(&signal, |event, sample| {
        if event.kind == EventKind::Press {
            heard.push(Heard { key: event.key, sample: Some(sample) });
        }
    })?;
    Ok(heard)
}

impl Decoder for Verilog {
    fn decode_each(&self, signals: &[Vec<i16>]) -> Result<Vec<Vec<Heard>>, Error> {
        let idle = || self.idle.lock().expect("nothing panics while it holds the list");
        let core = idle().pop().unwrap_or_else(|| self.start());
        let ask = |signal: &Vec<i16>| {
            // A core that has stopped takes no signal, and its answer says why.
            core.signals.send(signal.clone()).ok();
            let answer = core.answers.recv().map_err(|_| Error::Decoder(format!("{} stopped", self.simulator)))?;
            answer.map_err(|error| Error::Decoder(format!("{:#}", anyhow::Error::new(error))))
        };
        let heard = signals.iter().map(ask).collect::<Result<_, _>>()?;
        idle().push(core);
        Ok(heard)
    }

    fn batch_size(&self) -> usize {
        1
    }
}

impl Drop for Verilog {
    /// Waits for the simulations to end, so that they remove their files.
    fn drop(&mut self) {
        for Core { signals, thread, .. } in self.idle.get_mut().map(std::mem::take).unwrap_or_default() {
            drop(signals);
            thread.join().ok();
        }
    }
}
