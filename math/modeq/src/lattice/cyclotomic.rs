//! Sums of balls times powers of ζ = exp(2πi/ℓ), for an odd prime ℓ.

use g2euler_flint::balls::{Ball, Factors, Term};

pub(super) struct RootsOfUnity {
    ell: usize,
    bits: u32,
    /// The cosine of each power, then its sine.
    parts: Factors,
}

impl RootsOfUnity {
    pub(super) fn new(ell: u32, bits: u32) -> Self {
        let root = Ball::root_of_unity(ell, bits + ell);
        let powers = std::iter::successors(Some(Ball::from(1)), |power| Some(power * &root));
        let parts = |power: Ball| [power.real(), power.imaginary()].map(|x| x.with_bits(bits));
        Self {
            ell: ell as usize,
            bits,
            parts: Factors::new(powers.take(ell as usize).flat_map(parts).collect(), bits),
        }
    }

    /// The factor of `index` times the cosine of `exponent`.
    fn cosine(&self, index: usize, exponent: usize) -> Term {
        (index, 2 * (exponent % self.ell), 0)
    }

    /// Returns the factor of `index` times i and the sine of `exponent`.
    fn sine(&self, index: usize, exponent: usize) -> Term {
        (index, 2 * (exponent % self.ell) + 1, 1)
    }

    /// Returns ζ^`exponent`·`plus` + ζ^−`exponent`·`minus`.
    pub(super) fn opposite_turns(&self, exponent: usize, plus: &Ball, minus: &Ball) -> Ball {
        let factors = Factors::new(vec![plus + minus, plus - minus], self.bits);
        factors.dot(
            &self.parts,
            [self.cosine(0, exponent), self.sine(1, exponent)],
        )
    }

    /// Returns Σ ζ^{c·j²}·`terms`[j], for each c that `is_wanted`. There are at most (ℓ + 1)/2 terms.
    ///
    /// The sums of c and −c share their cosines and sines, and so do the terms with opposite j².
    pub(super) fn quadratic_sums(&self, terms: &[Ball], is_wanted: &[bool]) -> Vec<Option<Ball>> {
        let ell = self.ell;
        // Each exponent, with the indices of the factors of its cosine and of its sine.
        let (mut factors, mut exponents) = (Vec::new(), Vec::new());
        for (j, term) in terms.iter().enumerate().skip(1) {
            let first = factors.len();
            match (1..terms.len()).find(|k| (j * j + k * k) % ell == 0) {
                Some(k) if k < j => continue,
                Some(k) => factors.extend([term + &terms[k], term - &terms[k]]),
                None => factors.push(term.clone()),
            }
            exponents.push((j * j, first, factors.len() - 1));
        }
        let factors = Factors::new(factors, self.bits);
        let cosines = |c: usize| {
            exponents
                .iter()
                .map(move |&(e, index, _)| self.cosine(index, c * e))
        };
        let sines = |c: usize| {
            exponents
                .iter()
                .map(move |&(e, _, index)| self.sine(index, c * e))
        };
        let wanted = |c: usize| is_wanted.get(c) == Some(&true);
        let mut sums = vec![None; is_wanted.len()];
        sums[0] = wanted(0).then(|| terms.iter().cloned().sum());
        for c in (1..ell).filter(|&c| wanted(c)) {
            if !wanted(ell - c) {
                sums[c] = Some(factors.dot(&self.parts, cosines(c).chain(sines(c))) + &terms[0]);
            } else if c < ell - c {
                let even = factors.dot(&self.parts, cosines(c)) + &terms[0];
                let odd = factors.dot(&self.parts, sines(c));
                (sums[c], sums[ell - c]) = (Some(&even + &odd), Some(even - odd));
            }
        }
        sums
    }
}
