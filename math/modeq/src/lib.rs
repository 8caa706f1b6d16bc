//! Periods, theta values and modular equations.
