//! `g2euler._core`, the compiled part of the Python package. Text goes in and JSON comes out:
//! the functions that users call, and their types, are in `g2euler/`.
//!
//! Every computation runs on threads that never touch Python. The caller's thread only waits for
//! their messages, without the GIL, so it can always heed Ctrl-C.

// A test program has no interpreter to link with.
#[cfg(any(test, feature = "extension"))]
mod background;
#[cfg(all(not(test), feature = "extension"))]
mod extension;
