//! The search for the characteristic polynomial of Frobenius in a Jacobian.
