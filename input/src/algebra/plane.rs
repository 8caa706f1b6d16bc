//! From a plane model A(x)·y² + B(x)·y + C(x) = 0 to a model y² + h·y = f of the same curve.

use std::convert::Infallible;

use g2euler_finite::Ring;

use super::{Domain, Expression, Scope};
use crate::error::Result;

/// The polynomials f and h of y² + h·y = f.
pub type Pair<E> = (Vec<E>, Vec<E>);

/// The polynomial h² + 4f, without trailing zeros.
pub fn completed_square<R: Ring>(field: &R, f: &[R::Elem], h: &[R::Elem]) -> Vec<R::Elem> {
    let quadruple = f.iter().map(|c| field.double(&field.double(c)));
    let Ok(sum) = plus_product(field, quadruple.collect(), h, h, Ok::<_, Infallible>);
    sum
}

/// The polynomial `sum` + a·b, without trailing zeros. Each product of coefficients must pass `check`.
fn plus_product<R: Ring, E>(
    field: &R,
    mut sum: Vec<R::Elem>,
    a: &[R::Elem],
    b: &[R::Elem],
    check: impl Fn(R::Elem) -> std::result::Result<R::Elem, E>,
) -> std::result::Result<Vec<R::Elem>, E> {
    sum.resize(sum.len().max(a.len() + b.len()), field.zero());
    for (i, c) in a.iter().enumerate() {
        for (total, d) in sum[i..].iter_mut().zip(b) {
            *total = field.add(total, &check(field.mul(c, d))?);
        }
    }
    while sum.pop_if(|c| field.is_zero(c)).is_some() {}
    Ok(sum)
}

fn scaled<R: Ring>(field: &R, polynomial: &[R::Elem], unit: &R::Elem) -> Vec<R::Elem> {
    polynomial.iter().map(|c| field.mul(c, unit)).collect()
}

/// Whether y² + h·y = f has genus 2 if it is smooth.
pub fn has_genus_two_degrees<R: Ring>(field: &R, f: &[R::Elem], h: &[R::Elem]) -> bool {
    match field.is_zero(&field.from_i64(2)) {
        true => matches!((f.len(), h.len()), (..=7, 4) | (6 | 7, ..=4)),
        false => matches!(completed_square(field, f, h).len(), 6 | 7),
    }
}

/// Finds the variable in which the equation is quadratic. A third variable must make the equation
/// weighted homogeneous, as the LMFDB writes it.
pub(crate) fn hyperelliptic_model<D: Domain>(
    scope: &Scope<D>,
    equation: &Expression,
    variables: usize,
) -> Result<Option<Pair<D::Elem>>> {
    let (field, terms) = (scope.field, scope.terms(equation)?);
    let by_powers_of_y = |&[x, y, z]: &[usize; 3]| {
        let mut by_power = [Vec::new(), Vec::new(), Vec::new()];
        for (exponents, c) in &terms {
            let is_weighted = exponents[x] + 3 * exponents[y] + exponents[z] == 6;
            let part = by_power
                .get_mut(exponents[y])
                .filter(|_| variables < 3 || is_weighted)?;
            part.resize(part.len().max(exponents[x] + 1), field.zero());
            part[exponents[x]] = c.clone();
        }
        (!by_power[2].is_empty()).then_some(by_power)
    };
    let orders = [[0, 1, 2], [1, 0, 2], [0, 2, 1]];
    let Some([c, b, a]) = orders[..variables.max(2)].iter().find_map(by_powers_of_y) else {
        return Ok(None);
    };
    // With A made monic, Y = A·y satisfies Y² + B·Y = −A·C.
    let scale = scope.inverse(&a[a.len() - 1])?;
    let [a, b, c] = [
        (a, scale.clone()),
        (b, scale.clone()),
        (c, field.neg(&scale)),
    ]
    .map(|(part, scale)| scaled(field, &part, &scale));
    Ok(Some((scope.plus_product(Vec::new(), &a, &c)?, b)))
}

/// The model y² = F/4g², where F = h² + 4f has the square factor g². There is none in
/// characteristic 2. F must not be zero.
pub(crate) fn without_square_factor<D: Domain>(
    scope: &Scope<D>,
    (f, h): &Pair<D::Elem>,
) -> Result<Option<Pair<D::Elem>>> {
    let field = scope.field;
    let Some(quarter) = field.inv(&field.from_i64(4)) else {
        return Ok(None);
    };
    let mut rest = scope.plus_product(f.clone(), h, &scaled(field, h, &quarter))?;
    loop {
        // Each factor of gcd(F, F′) divides F twice, and this part of the gcd is squarefree.
        let repeated = scope.gcd_with_derivative(&rest)?;
        let (root, _) = scope.divide(&repeated, &scope.gcd_with_derivative(&repeated)?)?;
        if root.len() == 1 {
            return Ok(Some((rest, Vec::new())));
        }
        rest = scope.divide(&scope.divide(&rest, &root)?.0, &root)?.0;
    }
}

impl<D: Domain> Scope<'_, D> {
    /// The polynomial `sum` + a·b, within the limits on size and work.
    fn plus_product(
        &self,
        sum: Vec<D::Elem>,
        a: &[D::Elem],
        b: &[D::Elem],
    ) -> Result<Vec<D::Elem>> {
        plus_product(self.field, sum, a, b, |product| self.checked(product))
    }

    /// The quotient and the remainder, where the divisor is monic.
    fn divide(&self, dividend: &[D::Elem], divisor: &[D::Elem]) -> Result<Pair<D::Elem>> {
        let (field, mut rest, mut quotient) = (self.field, dividend.to_vec(), Vec::new());
        for start in (0..(rest.len() + 1).saturating_sub(divisor.len())).rev() {
            let leading = rest[start + divisor.len() - 1].clone();
            for (c, d) in rest[start..].iter_mut().zip(divisor) {
                *c = self.checked(field.sub(c, &field.mul(&leading, d)))?;
            }
            quotient.insert(0, leading);
        }
        while rest.pop_if(|c| field.is_zero(c)).is_some() {}
        Ok((quotient, rest))
    }

    /// The monic gcd of a polynomial, which must not be zero, and its derivative.
    fn gcd_with_derivative(&self, polynomial: &[D::Elem]) -> Result<Vec<D::Elem>> {
        let field = self.field;
        let terms = (0..).zip(polynomial).skip(1);
        let mut gcd = Vec::from_iter(terms.map(|(n, c)| field.mul(&field.from_i64(n), c)));
        let mut rest = polynomial.to_vec();
        while let Some(leading) = rest.last() {
            let monic = scaled(field, &rest, &self.inverse(leading)?);
            rest = self.divide(&gcd, &monic)?.1;
            gcd = monic;
        }
        Ok(gcd)
    }
}
