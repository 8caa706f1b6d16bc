//! Integers, integer polynomials and integer matrices.
