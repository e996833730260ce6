//! A test bench in the manner of cocotb: set, step, wait for, expect.

use crate::driver::{Driver, MAX_CONDITIONS};
use crate::port::{Port, PortInfo, Snapshot};
use crate::{Design, Error, Simulator};

/// A running design. Inputs start at 0, and the clock is the port `clk` unless [`Bench::use_clock`] picks another.
///
/// Methods that return nothing are only queued under Icarus; each of the others costs a round trip through a pipe.
/// So a long test should queue its input and collect results with [`Bench::record_when`] and [`Bench::drain`].
///
/// ```
/// use dualtone_sim::{Bench, Design, Simulator};
///
/// let verilog = "module timer(input clk, input run, output reg [7:0] count = 0);
///                  always @(posedge clk) count <= count + run;
///                endmodule";
/// let mut bench = Bench::new(Simulator::Icarus, &Design::new(verilog, "timer"))?;
/// let [run, count] = bench.ports(["run", "count"])?;
/// bench.set(run, 1);
/// bench.step(3);
/// bench.expect(count, 3)?;
/// assert_eq!(bench.wait_for(count, 10, 100)?, 7);
/// # Ok::<(), dualtone_sim::Error>(())
/// ```
pub struct Bench {
    driver: Box<dyn Driver>,
    ports: Vec<PortInfo>,
    clock: Option<Port>,
}

impl Bench {
    pub fn new(simulator: Simulator, design: &Design) -> Result<Bench, Error> {
        let (driver, ports) = simulator.start(design)?;
        let mut bench = Bench { driver, ports, clock: None };
        bench.clock = bench.port("clk").ok();
        Ok(bench)
    }

    pub fn port(&self, name: &str) -> Result<Port, Error> {
        match self.ports.iter().position(|port| port.name == name) {
            Some(index) => Ok(Port { index, width: self.ports[index].width }),
            None => {
                let known: Vec<&str> = self.ports.iter().map(|port| port.name.as_str()).collect();
                Err(Error::NoSuchPort { name: name.into(), known: known.join(", ") })
            }
        }
    }

    pub fn ports<const N: usize>(&self, names: [&str; N]) -> Result<[Port; N], Error> {
        let found = names.iter().map(|name| self.port(name)).collect::<Result<Vec<_>, _>>()?;
        Ok(std::array::from_fn(|index| found[index]))
    }

    /// Picks the clock that later steps and waits drive.
    pub fn use_clock(&mut self, clock: Port) {
        self.clock = Some(clock);
    }

    /// Drives an input with the low bits of `value`.
    pub fn set(&mut self, port: Port, value: u64) {
        assert!(self.ports[port.index].input, "`{}` is not an input", self.ports[port.index].name);
        self.driver.write(port, port.truncate(value));
    }

    pub fn set_signed(&mut self, port: Port, value: i64) {
        self.set(port, value.cast_unsigned());
    }

    /// Lets inputs propagate with no clock edge. Needed only between a clock that is `set` by hand and its data.
    pub fn settle(&mut self) {
        self.driver.settle();
    }

    /// Makes this many rising edges.
    pub fn step(&mut self, cycles: u64) {
        self.run(cycles, &[]);
    }

    /// Queues steps until `port` has `value`. If `limit` cycles are not enough, the next call that can fail does.
    pub fn step_until(&mut self, port: Port, value: u64, limit: u64) {
        self.run(limit, &[(port, value)]);
    }

    /// Queues one stream transfer of the data that is set: raises `valid` up to an edge where `ready` is high.
    pub fn transfer(&mut self, valid: Port, ready: Port, limit: u64) {
        self.set(valid, 1);
        self.step_until(ready, 1, limit);
        self.step(1);
        self.set(valid, 0);
    }

    /// Steps until `port` has `value`, and returns the cycles that took: 0 if it has it now.
    pub fn wait_for(&mut self, port: Port, value: u64, limit: u64) -> Result<u64, Error> {
        self.wait_for_any(&[(port, value)], limit)
    }

    /// As [`Bench::wait_for`], until one of up to eight ports has its value.
    pub fn wait_for_any(&mut self, conditions: &[(Port, u64)], limit: u64) -> Result<u64, Error> {
        assert!((1..=MAX_CONDITIONS).contains(&conditions.len()), "cannot wait for {} ports", conditions.len());
        let start = self.cycle()?;
        self.run(limit, conditions);
        for &(port, _) in conditions {
            self.get(port)?;
        }
        Ok(self.cycle()? - start)
    }

    pub fn get(&mut self, port: Port) -> Result<u64, Error> {
        let value = self.driver.read(port)?;
        let cycle = self.cycle()?;
        value.ok_or_else(|| Error::Unknown { port: self.ports[port.index].name.clone(), cycle })
    }

    pub fn get_signed(&mut self, port: Port) -> Result<i64, Error> {
        Ok(port.sign_extend(self.get(port)?))
    }

    pub fn expect(&mut self, port: Port, expected: u64) -> Result<(), Error> {
        let found = self.get(port)?;
        if found == expected {
            return Ok(());
        }
        Err(Error::Unexpected { port: self.ports[port.index].name.clone(), cycle: self.cycle()?, found, expected })
    }

    /// Rising edges so far.
    pub fn cycle(&mut self) -> Result<u64, Error> {
        let log = self.driver.log()?;
        match log.timeout.take() {
            None => Ok(log.cycle),
            Some((port, value, cycle)) => {
                Err(Error::Timeout { awaited: format!("`{}` to be {value:#x}", self.ports[port.index].name), cycle })
            }
        }
    }

    /// From now on, keeps a [`Snapshot`] of every cycle in which one of these one-bit ports is not low.
    pub fn record_when(&mut self, strobes: &[Port]) {
        for &strobe in strobes {
            assert_eq!(strobe.width, 1, "`{}` is not a strobe", self.ports[strobe.index].name);
            self.driver.record_when(strobe);
        }
    }

    /// Hands over the recorded cycles in order, and forgets them.
    pub fn drain<E: From<Error>>(&mut self, mut each: impl FnMut(Snapshot) -> Result<(), E>) -> Result<(), E> {
        let log = self.driver.log()?;
        let mut rows = log.cycles.iter().zip(log.values.chunks(self.ports.len()));
        let result = rows.try_for_each(|(&cycle, values)| each(Snapshot { cycle, ports: &self.ports, values }));
        log.cycles.clear();
        log.values.clear();
        result?;
        self.cycle()?;
        Ok(())
    }

    /// Ends the simulation. Dropping does too, but cannot report a queued wait that failed or a lost waveform.
    pub fn finish(mut self) -> Result<(), Error> {
        self.cycle()?;
        self.driver.finish()
    }

    fn run(&mut self, limit: u64, until: &[(Port, u64)]) {
        self.driver.run(self.clock.expect("the design has no `clk`: call `use_clock`"), limit, until);
    }
}
