//! The binary from end to end, with real Postgres and real gRPC on loopback.

mod access;
mod examples;
mod faults;
mod formats;
mod multiplication;
mod protocol;
mod run;
mod service;
mod storing;
mod support;
