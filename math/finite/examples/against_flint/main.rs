//! Times each operation that replaces one of FLINT's against it, and prints a Markdown table.
//!
//! With no arguments it runs a fixed list. `BITS DEGREE LENGTH...` picks one field instead: p is
//! the first prime above 2^BITS.

mod flint;

use std::hint::black_box;

use fastrand::Rng;
use g2euler_finite::{
    Composer, Field, FieldVisitor, Quotient, ResidueField, Ring, WideField, WordField,
};
use rug::Integer;
use rustix::time::{ClockId, clock_gettime};

#[derive(Clone, Copy)]
enum Operation {
    Elements,
    Rows,
    Inversions,
    Product,
    ModularProduct,
    Frobenius,
    Composition,
    Gcd,
    Inverse,
}

const COLUMNS: [(Operation, &str); 9] = [
    (Operation::Elements, "n products"),
    (Operation::Rows, "the same by `dot_rows`"),
    (Operation::Inversions, "n inverses"),
    (Operation::Product, "a·b"),
    (Operation::ModularProduct, "a·b mod m"),
    (Operation::Frobenius, "x^p mod m"),
    (Operation::Composition, "a(b) mod m"),
    (Operation::Gcd, "gcd"),
    (Operation::Inverse, "1/a mod m"),
];

/// The least CPU seconds for one call, of a few rounds.
fn seconds(work: &mut dyn FnMut()) -> f64 {
    let now = || {
        let time = clock_gettime(ClockId::ThreadCPUTime);
        time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
    };
    let (start, mut calls, mut least) = (now(), 1, f64::INFINITY);
    while now() - start < 0.02 {
        let before = now();
        (0..calls).for_each(|_| work());
        let spent = now() - before;
        least = least.min(spent / f64::from(calls));
        calls *= if spent < 1e-3 { 2 } else { 1 };
    }
    least
}

struct FieldComparison(usize);

impl FieldVisitor for FieldComparison {
    type Output = ();

    fn visit<F: Field>(self, k: &F) {
        let (polys, rng, n, p) = (
            k.polynomials(),
            &mut Rng::with_seed(1),
            self.0,
            k.characteristic(),
        );
        let [a, b, m] = [n, n, n + 1].map(|len| polys.random(len, rng));
        let (ring, mut out) = (Quotient::new(k, &m).expect("n is positive"), a.clone());
        let mut theirs = flint::Operands::new(&p, k.degree(), n);
        print!("| 2^{} | {} | {n} |", p.significant_bits() - 1, k.degree());
        for (operation, _) in COLUMNS {
            let own = seconds(&mut || {
                match operation {
                    Operation::Elements => {
                        (out.iter_mut().zip(&a).zip(&b)).for_each(|((c, a), b)| *c = k.mul(a, b))
                    }
                    Operation::Rows => k.dot_rows(&[(&a, &b)], &mut out),
                    Operation::Inversions => out = a.iter().filter_map(|c| k.inv(c)).collect(),
                    Operation::Product => out = polys.mul(&a, &b),
                    Operation::ModularProduct => out = ring.mul(&a, &b),
                    Operation::Frobenius => out = ring.generator_pow(&p),
                    Operation::Composition => out = Composer::new(&ring, &b, 1).substitute(&a),
                    Operation::Gcd => out = polys.gcd(&m, &a),
                    Operation::Inverse => out = ring.inv(&a).unwrap_or_default(),
                }
                black_box(&mut out);
            });
            out.clone_from(&a);
            let ratio = seconds(&mut || theirs.run(operation)) / own;
            let digits = (2.0 - (1e6 * own).log10().floor()).max(0.0) as usize;
            print!(" {:.digits$} ({ratio:.1}×) |", 1e6 * own);
        }
        println!();
    }
}

/// A random monic irreducible polynomial, so that no folding is sparse.
fn irreducible<F: Field>(k: &F, degree: usize) -> Vec<Integer> {
    let (polys, rng) = (k.polynomials(), &mut Rng::with_seed(0));
    loop {
        let candidate = polys.monic(&polys.random(degree + 1, rng));
        if polys.distinct_degree_factors(&candidate)[0].0 == degree {
            return candidate.iter().flat_map(|c| k.coordinates(c)).collect();
        }
    }
}

fn main() {
    let arguments = std::env::args().skip(1);
    let numbers = Vec::from_iter(arguments.map(|word| word.parse().expect("a number")));
    let cases: Vec<(usize, usize, &[usize])> = match &numbers[..] {
        [bits, degree, lengths @ ..] => vec![(*bits, *degree, lengths)],
        _ => vec![
            (40, 1, &[20, 156, 2380]),
            (48, 1, &[20, 156, 2380]),
            (63, 1, &[20, 156, 2380, 14280]),
            (95, 1, &[20, 156, 2380, 14280]),
            (127, 1, &[20, 156, 2380]),
            (255, 1, &[20, 156, 2380]),
            (24, 2, &[20, 1200]),
            (16, 3, &[20, 1200]),
            (48, 6, &[84]),
            (63, 14, &[84]),
            (95, 6, &[84]),
        ],
    };
    println!("Microseconds, and how many times as long FLINT takes. The degree of m is n.\n");
    println!(
        "| p | degree | n | {} |",
        COLUMNS.map(|(_, name)| name).join(" | ")
    );
    println!("|{}", "---|".repeat(3 + COLUMNS.len()));
    for (bits, degree, lengths) in cases {
        let p = (Integer::from(1) << bits).next_prime();
        let modulus = match p.to_u64().and_then(WordField::new) {
            Some(k) => irreducible(&k, degree),
            None => irreducible(&WideField::<9>::new(&p).expect("at most 576 bits"), degree),
        };
        let field = ResidueField { p, modulus };
        for &n in lengths {
            field.visit(FieldComparison(n)).expect("p is odd");
        }
    }
}
