//! Handles to a design's ports, and their values in one cycle.

use crate::Error;

/// A handle from [`crate::Bench::port`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Port {
    pub(crate) index: usize,
    pub(crate) width: u32,
}

impl Port {
    pub(crate) fn truncate(self, value: u64) -> u64 {
        value & (u64::MAX >> (64 - self.width))
    }

    pub(crate) fn sign_extend(self, value: u64) -> i64 {
        (value << (64 - self.width)).cast_signed() >> (64 - self.width)
    }
}

/// A port as the simulator declares it.
#[derive(Clone, Debug)]
pub(crate) struct PortInfo {
    pub name: String,
    pub width: u32,
    pub input: bool,
}

/// Every port just before one rising edge.
#[derive(Clone, Copy)]
pub struct Snapshot<'a> {
    /// How many edges came before.
    pub cycle: u64,
    pub(crate) ports: &'a [PortInfo],
    pub(crate) values: &'a [Option<u64>],
}

impl Snapshot<'_> {
    pub fn get(&self, port: Port) -> Result<u64, Error> {
        self.values[port.index]
            .ok_or_else(|| Error::Unknown { port: self.ports[port.index].name.clone(), cycle: self.cycle })
    }

    pub fn get_signed(&self, port: Port) -> Result<i64, Error> {
        Ok(port.sign_extend(self.get(port)?))
    }

    pub fn is_high(&self, port: Port) -> Result<bool, Error> {
        Ok(self.get(port)? != 0)
    }
}
