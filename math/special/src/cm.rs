//! Complex multiplication by a quartic field K.
//!
//! Over the field F_Q of a generator α, Frobenius commutes with α, so it is an integer π of K with
//! π·π̄ = Q. Its slopes are 0, ½ or 1, which leaves a few ideals. In each, x·x̄ is Q times a totally
//! positive integer, so π is a vector of the least possible length.

use g2euler_finite::{Field, ResidueField, Ring};
use g2euler_flint::balls::{Ball, isolated_roots};
use g2euler_flint::exact::{discriminant, hermite_form, lll, short_vectors};
use g2euler_genus2::{Cancel, FieldElement, NumberField, PrimeIdeal, ReducedCurve};
use g2euler_modeq::Endomorphisms;
use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::certificate::{Endomorphism, is_zero_by_size};
use crate::choice::Candidates;
use crate::overfield::ReducedOrbit;
use crate::weil::RealPolynomial;
use crate::{Outcome, or_give_up};

/// The precision of the complex embeddings. Their error is relative, so it need not grow with Q.
const BITS: u32 = 96;
/// K has at most 12 roots of unity.
const MOST_VECTORS: usize = 1 << 10;

pub(crate) fn candidates(
    generators: &Endomorphisms,
    prime: &PrimeIdeal,
    curve: &ReducedCurve,
    cancel: &Cancel,
) -> Outcome<Candidates> {
    let find = || {
        let tangent = ReducedOrbit::new(&generators.tangents, prime, curve)?
            .points()
            .next()?;
        let generator = Endomorphism::prove(&tangent, generators.norm, cancel)?;
        Some(Candidates {
            is_proven: is_zero_by_size(generator.kills_tangent(&generators.polynomial)?, prime.p()),
            list: polynomials(&generators.polynomial, &curve.field, tangent.over.degree)?,
        })
    };
    let found = find();
    cancel.check()?;
    Ok(Some(or_give_up!(found)))
}

/// Lists the polynomials of ψ that are possible over `field`, where a root of `polynomial` acts
/// over its extension of this degree.
pub(crate) fn polynomials(
    polynomial: &[i64],
    field: &ResidueField,
    degree: usize,
) -> Option<Vec<RealPolynomial>> {
    let (order, exponent) = (Order::new(polynomial)?, (field.degree() * degree) as u32);
    let mut powers = Vec::new();
    for ideal in order.ideals(&field.p, exponent)? {
        powers.extend(order.weil_numbers(&ideal, &field.p.clone().pow(exponent))?);
    }
    powers.sort();
    powers.dedup();
    let q = field.order();
    Some(
        powers
            .iter()
            .flat_map(|power| power.roots(&q, degree))
            .collect(),
    )
}

/// The ring of integers of K.
struct Order {
    field: NumberField,
    /// Each element of the basis is given by the numerators of its coordinates in the powers of α.
    basis: Vec<Vec<Integer>>,
    denominator: Integer,
    /// The real and imaginary parts of each power of α at the four embeddings, times 2^BITS.
    embedded_powers: Vec<Vec<Integer>>,
}

impl Order {
    fn new(polynomial: &[i64]) -> Option<Self> {
        let field = NumberField::parse(&format!("{polynomial:?}")).ok()?;
        let (basis, denominator) =
            g2euler_genus2::integral_basis(&field).filter(|_| field.degree() == 4)?;
        let coefficients = Vec::from_iter(polynomial.iter().map(|&c| Ball::from_word(c, 2 * BITS)));
        let roots = isolated_roots(&coefficients, &[], 2 * BITS)?;
        let embedded = |exponent| {
            let powers = roots
                .iter()
                .map(|root| root.pow(exponent).shifted(BITS.into()));
            let parts = powers.flat_map(|power| [power.imaginary(), power]);
            let rounded = |part: Ball| part.floor_of_centre().filter(|_| part.log2_radius() < 0.0);
            parts.map(rounded).collect()
        };
        let embedded_powers = (0..4).map(embedded).collect::<Option<_>>()?;
        Some(Self {
            field,
            basis,
            denominator,
            embedded_powers,
        })
    }

    /// Returns bases of the ideals of norm Q² whose slopes are 0, ½ and 1, for Q = p^`exponent`.
    fn ideals(&self, p: &Integer, exponent: u32) -> Option<Vec<Vec<Vec<Integer>>>> {
        let (field, residues) = (&self.field, ResidueField::prime(p.clone()).general());
        (!discriminant(field.polynomial()).is_divisible(p)).then_some(())?;
        let reduced = Vec::from_iter(field.polynomial().iter().map(|c| residues.from_integer(c)));
        let q = p.clone().pow(exponent);
        let modulo_q = |x: FieldElement| {
            field.element(&Vec::from_iter(
                x.iter().map(|c| c.numer().clone().modulo(&q)),
            ))
        };
        // Each is a unit at all the primes above p but one, where Q divides it.
        let prime_power = |(factor, _): &(Vec<_>, usize)| {
            let mut lift = Vec::from_iter(factor.iter().flat_map(|c| residues.coordinates(c)));
            if lift.len() > 4 {
                lift.clear();
            }
            lift.resize(4, Integer::new());
            let lift = field.element(&lift);
            let power =
                (0..exponent).fold(field.one(), |power, _| modulo_q(field.mul(&power, &lift)));
            (factor.len() - 1, power)
        };
        let primes = Vec::from_iter(
            residues
                .polynomials()
                .factor(&reduced)
                .iter()
                .map(prime_power),
        );
        let root = field.element(&[p.clone().pow(exponent / 2), 0.into(), 0.into(), 0.into()]);
        let mut ideals = Vec::new();
        for digits in 0..3usize.pow(primes.len() as u32) {
            // Twice the slope at each prime.
            let slopes = (0..).map(|i| digits / 3usize.pow(i) % 3).zip(&primes);
            let slopes = Vec::from_iter(slopes.take(primes.len()));
            let norm: usize = slopes
                .iter()
                .map(|(slope, (degree, _))| slope * degree)
                .sum();
            if norm != 4 || (exponent % 2 == 1 && slopes.iter().any(|(slope, _)| *slope == 1)) {
                continue;
            }
            let product = |least: usize, start: &FieldElement| {
                let factors = slopes.iter().filter(|(slope, _)| *slope >= least);
                factors.fold(start.clone(), |x, (_, (_, power))| {
                    modulo_q(field.mul(&x, power))
                })
            };
            let whole = field.element(&[q.clone(), 0.into(), 0.into(), 0.into()]);
            ideals.push(self.span(&[whole, product(2, &root), product(1, &field.one())]));
        }
        Some(ideals)
    }

    /// Returns the numerators of a basis of the ideal that these elements of Z\[α\] generate.
    fn span(&self, generators: &[FieldElement]) -> Vec<Vec<Integer>> {
        let multiple = |x: &FieldElement, b: &Vec<Integer>| {
            let product = self.field.mul(x, &self.field.element(b));
            Vec::from_iter(product.iter().map(|c| c.numer().clone()))
        };
        let rows = generators
            .iter()
            .flat_map(|x| self.basis.iter().map(|b| multiple(x, b)));
        hermite_form(&Vec::from_iter(rows))
    }

    /// The polynomials of the elements of `ideal` whose absolute values are all √`q`.
    fn weil_numbers(&self, ideal: &[Vec<Integer>], q: &Integer) -> Option<Vec<RealPolynomial>> {
        let with_image = |row: &Vec<Integer>| {
            let part = |j: usize| {
                row.iter()
                    .zip(&self.embedded_powers)
                    .map(|(c, power)| c * &power[j])
                    .sum()
            };
            Vec::from_iter(row.iter().cloned().chain((0..8).map(part)))
        };
        let reduced = lll(&Vec::from_iter(ideal.iter().map(with_image)));
        let unit = (self.denominator.clone().square() * q) << (2 * BITS);
        let inner = |a: &Vec<Integer>, b: &Vec<Integer>| {
            let sum: Integer = a[4..].iter().zip(&b[4..]).map(|(a, b)| a * b).sum();
            ((sum << 64u32) / &unit).to_f64() / 2f64.powi(64)
        };
        let gram = Vec::from_iter(
            reduced
                .iter()
                .map(|a| reduced.iter().map(|b| inner(a, b)).collect()),
        );
        let polynomial = |multiples: &Vec<i64>| {
            let numerator = |j: usize| -> Integer {
                reduced
                    .iter()
                    .zip(multiples)
                    .map(|(row, m)| row[j].clone() * m)
                    .sum()
            };
            let pi =
                Vec::from_iter((0..4).map(|j| Rational::from((numerator(j), &self.denominator))));
            self.real_polynomial(&pi, q)
        };
        Some(
            short_vectors(&gram, 4.0, MOST_VECTORS)?
                .iter()
                .filter_map(polynomial)
                .collect(),
        )
    }

    /// Returns the polynomial of π + q/π, if it is integral.
    fn real_polynomial(&self, pi: &FieldElement, q: &Integer) -> Option<RealPolynomial> {
        let field = &self.field;
        let power = |exponent: usize| {
            Vec::from_iter((0..4).map(|i| Rational::from(u8::from(i == exponent))))
        };
        let half_trace = |x: &FieldElement| {
            (0..4)
                .map(|i| field.mul(x, &power(i)).swap_remove(i))
                .sum::<Rational>()
                / 2
        };
        let conjugate = Vec::from_iter(field.inv(pi)?.into_iter().map(|c| c * q));
        let psi = field.add(pi, &conjugate);
        let sum: Rational = half_trace(&psi);
        let product: Rational = (sum.clone().square() - half_trace(&field.sqr(&psi))) / 2;
        (sum.is_integer() && product.is_integer()).then(|| RealPolynomial {
            sum: sum.into_numer_denom().0,
            product: product.into_numer_denom().0,
        })
    }
}
