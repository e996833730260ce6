//! Verilator and Icarus drivers of the dualtone command.
