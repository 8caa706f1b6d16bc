//! The coordinator of g2euler.
