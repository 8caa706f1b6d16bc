//! The short products at the points of a transform: modulo x^ways − y, and not folded in t.

use std::ops::Range;

use g2euler_simd::{LANES, Vector, ZERO};

use super::cyclic::{Cyclic, GROUP, MOST_PAIRS, Spectrum};
use super::transform::Transform;

impl Cyclic<'_> {
    /// The sum of the products modulo one prime, over 2^52.
    #[inline(always)]
    pub(super) fn multiply(
        &self,
        pairs: &[[&Spectrum; 2]],
        prime: usize,
        by: Transform,
        out: &mut [Vector],
    ) {
        match (self.field.degree, self.shape.ways) {
            (1, 1) => self.in_registers::<1>(pairs, prime, by, out),
            (1, 3) => self.in_registers::<3>(pairs, prime, by, out),
            (1, 5) => self.in_registers::<5>(pairs, prime, by, out),
            (1, 7) => self.in_registers::<7>(pairs, prime, by, out),
            _ => self.in_groups(pairs, prime, by, out),
        }
    }

    /// Multiplies spectra over a prime field, one vector at a time.
    #[inline(always)]
    fn in_registers<const WAYS: usize>(
        &self,
        pairs: &[[&Spectrum; 2]],
        prime: usize,
        by: Transform,
        out: &mut [Vector],
    ) {
        let (k, stride) = (&by.residues, self.shape.stride());
        for vector in 0..self.shape.vectors() {
            let mut point = by.twiddles.get::<LANES>(vector / 2);
            if vector % 2 == 1 {
                point = k.negated(&point);
            }
            let (mut low, mut high) = ([ZERO; WAYS], [ZERO; WAYS]);
            for [a, b] in pairs {
                let (a, mut b) = (a.at::<WAYS>(prime, vector), b.at::<WAYS>(prime, vector));
                // Each round multiplies b by x, and leaves its coefficients in their places.
                for i in 0..WAYS {
                    if i > 0 {
                        b[WAYS - i] = k.scale(b[WAYS - i], &point);
                    }
                    for (j, b) in b.iter().enumerate() {
                        let power = (i + j) % WAYS;
                        low[power] = low[power].plus_low(a[i], *b);
                        high[power] = high[power].plus_high(a[i], *b);
                    }
                }
            }
            for power in 0..WAYS {
                out[power * stride + vector] = k.reduce(low[power], high[power]);
            }
        }
    }

    #[inline(always)]
    fn in_groups(&self, pairs: &[[&Spectrum; 2]], prime: usize, by: Transform, out: &mut [Vector]) {
        let (k, ways, r) = (&by.residues, self.shape.ways, self.field.degree);
        let (out, stride) = (out.as_chunks_mut().0, self.shape.stride() / GROUP);
        let mut factors = [[Planes::NONE; 2]; MOST_PAIRS];
        for (factors, pair) in factors.iter_mut().zip(pairs) {
            *factors = pair.map(|spectrum| spectrum.planes(prime, ways * r));
        }
        let factors = &factors[..pairs.len()];
        for group in 0..self.shape.vectors() / GROUP {
            for power in 0..ways {
                for w in 0..2 * r - 1 {
                    let terms = Terms {
                        factors,
                        group,
                        degree: r,
                        w,
                        coordinates: self.field.factors_of(w),
                    };
                    let mut sums = Sums::ZERO;
                    if power + 1 < ways {
                        let mut wrapped = Sums::ZERO;
                        terms.add_to(&mut wrapped, power + 1..ways, power + ways);
                        for i in 0..GROUP {
                            let point = by.twiddles.get::<LANES>(2 * group + i / 2);
                            let part = k.scale(k.reduce(wrapped.low[i], wrapped.high[i]), &point);
                            sums.high[i] = if i % 2 == 0 { part } else { k.twice - part };
                        }
                    }
                    terms.add_to(&mut sums, 0..power + 1, power);
                    let out: &mut [_; GROUP] = &mut out[(power * (2 * r - 1) + w) * stride + group];
                    for (i, out) in out.iter_mut().enumerate() {
                        *out = k.reduce(sums.low[i], sums.high[i]);
                    }
                }
            }
        }
    }
}

/// The planes of a spectrum modulo one prime.
#[derive(Clone, Copy)]
struct Planes<'s> {
    groups: &'s [[Vector; GROUP]],
    stride: usize,
}

impl Planes<'_> {
    const NONE: Self = Self {
        groups: &[],
        stride: 0,
    };
}

impl Spectrum {
    /// One vector of each plane.
    #[inline(always)]
    fn at<const WAYS: usize>(&self, prime: usize, vector: usize) -> [Vector; WAYS] {
        let (planes, mut values) = (&self.planes[..], [ZERO; WAYS]);
        for (power, value) in values.iter_mut().enumerate() {
            *value = planes[(prime * WAYS + power) * self.stride + vector];
        }
        values
    }

    fn planes(&self, prime: usize, count: usize) -> Planes<'_> {
        Planes {
            groups: self.planes[prime * count * self.stride..].as_chunks().0,
            stride: self.stride / GROUP,
        }
    }
}

/// The products that give the coefficient of t^w, in one group of points.
struct Terms<'s> {
    factors: &'s [[Planes<'s>; 2]],
    group: usize,
    degree: usize,
    w: usize,
    coordinates: Range<usize>,
}

impl Terms<'_> {
    /// Adds the products of the coefficients of x^i and x^(total−i), for each i of `powers`.
    #[inline(always)]
    fn add_to(&self, sums: &mut Sums, powers: Range<usize>, total: usize) {
        let (r, Range { start, end }) = (self.degree, self.coordinates.clone());
        for [a, b] in self.factors {
            for i in powers.clone() {
                sums.add(
                    a,
                    b,
                    self.group,
                    i * r + start..i * r + end,
                    total * r + self.w,
                );
            }
        }
    }
}

/// Sums of the low and of the high 52 bits of products.
struct Sums {
    low: [Vector; GROUP],
    high: [Vector; GROUP],
}

impl Sums {
    const ZERO: Self = Self {
        low: [ZERO; GROUP],
        high: [ZERO; GROUP],
    };

    /// Adds the product of the planes i of `a` and `total − i` of `b`, for each i of `planes`.
    #[inline(always)]
    fn add(&mut self, a: &Planes, b: &Planes, group: usize, planes: Range<usize>, total: usize) {
        for plane in planes {
            let x = &a.groups[plane * a.stride + group];
            let y = &b.groups[(total - plane) * b.stride + group];
            for i in 0..GROUP {
                self.low[i] = self.low[i].plus_low(x[i], y[i]);
                self.high[i] = self.high[i].plus_high(x[i], y[i]);
            }
        }
    }
}
