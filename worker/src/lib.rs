//! The worker of g2euler.
