//! Test signals, published designs and the conformance suite of the dualtone command.
