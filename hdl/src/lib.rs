//! The circuits and board tops of the dualtone command, emitted as Verilog.
