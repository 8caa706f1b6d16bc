//! Products of polynomials modulo an integer.
