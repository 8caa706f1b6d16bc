//! The value of an expression, within the limits on size and work.

use std::cell::Cell;
use std::collections::BTreeMap;

use g2euler_finite::Ring;
use rug::{Integer, Rational};

use super::syntax::{Expression, parse};
use crate::error::{Result, malformed, quoted};
use crate::field::{FieldElement, NumberField, rational_value};
use crate::limits::{ARITHMETIC, DEGREE, EXPONENT, NUMBER_BITS};

/// A polynomial in up to three variables: its non-zero coefficients, by exponents.
pub(crate) type Terms = BTreeMap<[usize; 3], FieldElement>;

/// What the names in an expression stand for.
pub(crate) struct Scope<'a> {
    field: &'a NumberField,
    /// The user's generator, in whose powers a list of coordinates is read.
    root: Option<&'a FieldElement>,
    root_name: Option<&'a str>,
    variables: &'a [&'a str],
    work: Cell<u64>,
}

/// An integer such as `2^61-1`.
pub(crate) fn rational_integer(text: &str) -> Result<Integer> {
    if let Ok(word) = text.parse::<u64>() {
        return Ok(word.into());
    }
    Scope::new(&NumberField::rationals()).integer(&parse(text, None)?)
}

impl<'a> Scope<'a> {
    pub(crate) fn new(field: &'a NumberField) -> Self {
        Self {
            field,
            root: None,
            root_name: None,
            variables: &[],
            work: Cell::new(0),
        }
    }

    pub(crate) fn with_root(self, root: Option<&'a FieldElement>, name: Option<&'a str>) -> Self {
        let root_name = root.and(name);
        Self {
            root,
            root_name,
            ..self
        }
    }

    /// Variables past the third count as unknown names.
    pub(crate) fn with_variables(self, variables: &'a [&'a str]) -> Self {
        let variables = &variables[..variables.len().min(3)];
        Self { variables, ..self }
    }

    /// A polynomial in the first variable, or its list of coefficients. No trailing zeros are left.
    pub(crate) fn univariate(&self, expression: &Expression) -> Result<Vec<FieldElement>> {
        let mut coefficients = Vec::new();
        if let Expression::List(items) = expression {
            DEGREE.check(items.len().saturating_sub(1))?;
            coefficients = items
                .iter()
                .map(|c| self.constant(c))
                .collect::<Result<_>>()?;
        } else {
            for ([degree, ..], c) in self.terms(expression)? {
                coefficients.resize(degree, self.field.zero());
                coefficients.push(c);
            }
        }
        while coefficients.pop_if(|c| self.field.is_zero(c)).is_some() {}
        Ok(coefficients)
    }

    /// An element of the field, or its list of coordinates.
    pub(crate) fn constant(&self, expression: &Expression) -> Result<FieldElement> {
        let Expression::List(coordinates) = expression else {
            return self.constant_of(self.terms(expression)?);
        };
        if coordinates.len() > self.field.degree() {
            return malformed(format!(
                "a coefficient has {} coordinates, but the field has degree {}",
                coordinates.len(),
                self.field.degree()
            ));
        }
        let root = self.root.cloned().unwrap_or_else(|| self.field.zero());
        coordinates
            .iter()
            .rev()
            .try_fold(self.field.zero(), |sum, c| {
                let c = self.constant_of(self.terms(c)?)?;
                if rational_value(&c).is_none() {
                    return malformed("coordinates must be rational numbers");
                }
                self.checked(self.field.add(&self.field.mul(&sum, &root), &c))
            })
    }

    pub(crate) fn integer(&self, expression: &Expression) -> Result<Integer> {
        let value = self.constant_of(self.terms(expression)?)?;
        match rational_value(&value).filter(|value| value.is_integer()) {
            Some(value) => Ok(value.numer().clone()),
            None => malformed(format!(
                "{} is not an integer",
                quoted(&self.field.format(&value))
            )),
        }
    }

    /// An equation is read as the difference of its sides.
    pub(crate) fn terms(&self, expression: &Expression) -> Result<Terms> {
        match expression {
            Expression::Number(n) => Ok(self.monomial([0; 3], self.field.constant(n))),
            Expression::Name(name) => self.name(name),
            Expression::Sum(terms) => self.sum(terms.iter().map(|(minus, term)| (*minus, term))),
            Expression::Equation(sides) => self.sum([false, true].into_iter().zip(sides.iter())),
            Expression::Product(factors) => {
                factors.iter().try_fold(self.one(), |product, factor| {
                    let value = self.terms(&factor.1)?;
                    let value = if factor.0 {
                        self.inverse(value)?
                    } else {
                        value
                    };
                    self.multiply(&product, &value)
                })
            }
            Expression::Power(pair) => self.power(self.terms(&pair[0])?, self.integer(&pair[1])?),
            Expression::List(_) => malformed("a list stands where a number or polynomial must"),
        }
    }

    fn name(&self, name: &str) -> Result<Terms> {
        if let Some(root) = self.root.filter(|_| self.root_name == Some(name)) {
            return Ok(self.monomial([0; 3], root.clone()));
        }
        let Some(place) = self.variables.iter().position(|other| *other == name) else {
            return malformed(format!("the name {} has no meaning here", quoted(name)));
        };
        Ok(self.monomial(
            std::array::from_fn(|i| usize::from(i == place)),
            self.field.one(),
        ))
    }

    fn monomial(&self, exponents: [usize; 3], c: FieldElement) -> Terms {
        let nonzero = !self.field.is_zero(&c);
        nonzero.then_some((exponents, c)).into_iter().collect()
    }

    fn one(&self) -> Terms {
        self.monomial([0; 3], self.field.one())
    }

    fn constant_of(&self, mut terms: Terms) -> Result<FieldElement> {
        let constant = terms.remove(&[0; 3]).unwrap_or_else(|| self.field.zero());
        if !terms.is_empty() {
            return malformed("a coefficient, divisor or exponent holds a variable");
        }
        Ok(constant)
    }

    fn sum<'e>(&self, terms: impl Iterator<Item = (bool, &'e Expression)>) -> Result<Terms> {
        let mut sum = Terms::new();
        for (subtracted, term) in terms {
            for (exponents, c) in self.terms(term)? {
                let c = if subtracted { self.field.neg(&c) } else { c };
                self.accumulate(&mut sum, exponents, c)?;
            }
        }
        Ok(sum)
    }

    fn accumulate(
        &self,
        sum: &mut Terms,
        exponents: [usize; 3],
        mut c: FieldElement,
    ) -> Result<()> {
        if let Some(earlier) = sum.remove(&exponents) {
            c = self.field.add(&c, &earlier);
        }
        if !self.field.is_zero(&c) {
            sum.insert(exponents, self.checked(c)?);
        }
        Ok(())
    }

    fn multiply(&self, left: &Terms, right: &Terms) -> Result<Terms> {
        let mut product = Terms::new();
        for (e, c) in left {
            for (f, d) in right {
                let exponents = std::array::from_fn(|i| e[i] + f[i]);
                DEGREE.check(exponents.iter().sum::<usize>())?;
                self.accumulate(&mut product, exponents, self.field.mul(c, d))?;
            }
        }
        Ok(product)
    }

    fn inverse(&self, terms: Terms) -> Result<Terms> {
        let value = self.constant_of(terms)?;
        if rational_value(&value).is_none() {
            // The inverse is larger by a factor of the degree, and takes as many products.
            let bits = value.iter().map(size).max().unwrap_or(0);
            NUMBER_BITS.check(bits * (self.field.degree() as u64 - 1))?;
            self.spend((bits / 64 + 8) * (self.field.degree() as u64).pow(3))?;
        }
        match self.field.inv(&value) {
            Some(inverse) => Ok(self.monomial([0; 3], self.checked(inverse)?)),
            None => malformed("division by zero"),
        }
    }

    fn power(&self, base: Terms, exponent: Integer) -> Result<Terms> {
        EXPONENT.check(&*exponent.as_abs())?;
        let base = if exponent < 0 {
            self.inverse(base)?
        } else {
            base
        };
        let (exponent, mut power) = (exponent.abs(), self.one());
        for bit in (0..exponent.significant_bits()).rev() {
            power = self.multiply(&power, &power)?;
            if exponent.get_bit(bit) {
                power = self.multiply(&power, &base)?;
            }
        }
        Ok(power)
    }

    fn checked(&self, element: FieldElement) -> Result<FieldElement> {
        for bits in element.iter().map(size) {
            NUMBER_BITS.check(bits)?;
            self.spend((bits / 64 + 8) * self.field.degree() as u64)?;
        }
        Ok(element)
    }

    fn spend(&self, words: u64) -> Result<()> {
        self.work.set(self.work.get() + words);
        ARITHMETIC.check(self.work.get())
    }
}

fn size(c: &Rational) -> u64 {
    u64::from(
        c.numer()
            .significant_bits()
            .max(c.denom().significant_bits()),
    )
}
