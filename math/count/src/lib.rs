//! Isogenies, kernels, Frobenius and the planner.
