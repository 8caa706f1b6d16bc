//! The reduction of a surface at a prime, and its Euler factor at bad primes.
