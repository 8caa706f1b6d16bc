//! The search, against PARI/GP and published answers.

mod cases {
    mod common;
    mod congruences;
    mod herds;
    mod pari;
    mod sweeps;
}
