//! Real and complex balls, their polynomials, and theta functions.
