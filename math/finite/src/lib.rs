//! Finite fields and their polynomials.
