//! The gRPC protocol of g2euler.
