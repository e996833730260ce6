//! The `dualtone` command.

fn main() {}
