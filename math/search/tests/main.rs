//! The search, against PARI/GP and published answers.

mod cases {
    mod common;
    mod congruences;
    mod dense;
    mod herds;
    mod logarithms;
    mod orders;
    mod pari;
    mod real;
    mod sweeps;
}
