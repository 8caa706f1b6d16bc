//! Number fields, prime ideals, genus-2 curves and Euler factors.
