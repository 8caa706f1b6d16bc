//! The Jacobian of a genus-2 curve over a number field, given by a model or by its invariants.

mod equation;
mod file;
mod finite;
mod height;
mod key;
mod lift;
mod minimize;
mod model;
mod moduli;
mod subject;
mod symmetric;
mod twist;
mod whole;

use std::fmt;
use std::sync::Arc;

use rug::Integer;

use crate::field::{NumberField, PrimeIdeal};
use crate::print;
pub use file::{Entry, FileRow};
pub use finite::{BaseChange, FiniteCurve};
use g2euler_input::Result;
use model::Model;
pub use subject::Subject;
pub use twist::{parse_twists, twist_character};

/// The coordinates of an element of Z\[θ\].
type Integral = Vec<Integer>;

/// What the user typed. Exactly one of `curve`, `igusa` and `gundlach` must be given.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SurfaceSpec {
    pub field: Option<String>,
    pub curve: Option<String>,
    /// The absolute invariants j1, j2, j3, or the Igusa–Clebsch invariants I2, I4, I6, I10.
    pub igusa: Option<String>,
    /// The Gundlach invariants g1, g2 of a surface with real multiplication by Q(√5).
    pub gundlach: Option<String>,
    /// Only clear the curve's denominators, and do not minimize or reduce it.
    pub keep_model: bool,
}

/// A principally polarized abelian surface. It is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Surface(Arc<Data>);

#[derive(Debug, PartialEq, Eq)]
struct Data {
    field: NumberField,
    source: Source,
    /// The curve. Invariants have one only if they have extra automorphisms.
    model: Option<Model>,
    /// I2, I4, I6 and I10: of the model, if there is one.
    invariants: [Integral; 4],
}

#[derive(Debug, PartialEq, Eq)]
enum Source {
    Curve,
    /// Igusa–Clebsch invariants, in their least integral scaling.
    Invariants([Integral; 4]),
    Lift(lift::Lift),
}

impl Surface {
    /// It is an error if the text names a finite field: [`Subject::parse`] takes that too.
    pub fn parse(spec: &SurfaceSpec) -> Result<Self> {
        Subject::parse(spec, None)?.into_surface()
    }

    /// The curves of a file, each with its label if it has one. Of `spec` only the field and
    /// `keep_model` are read.
    pub fn from_file(bytes: &[u8], spec: &SurfaceSpec) -> Result<Vec<(Option<String>, Self)>> {
        let entries = Entry::from_file(bytes, spec, None)?.into_iter();
        let labelled = entries.map(|entry| Ok((entry.label, entry.subject.into_surface()?)));
        labelled.collect()
    }

    /// The curve y² = `sextic` over Q, with that very model if it is h² + 4f for some integral f
    /// and h, and else with 4 times it.
    pub fn from_sextic(sextic: &[Integer]) -> Result<Self> {
        let field = NumberField::rationals();
        let quarter = |c| field.constant((c, 4));
        let f = sextic.iter().map(quarter).collect();
        equation::Equation::new(field, f, Vec::new())?.into_surface(true)
    }

    fn from_model(field: NumberField, model: Model, source: Source) -> Self {
        Self(Arc::new(Data {
            invariants: model.invariants(&field),
            field,
            source,
            model: Some(model),
        }))
    }

    pub fn field(&self) -> &NumberField {
        &self.0.field
    }

    /// F = h² + 4f, in coordinates. `None` if only invariants are known; but invariants with extra
    /// automorphisms get a model over the field.
    pub fn sextic(&self) -> Option<&[Vec<Integer>; 7]> {
        self.0.model.as_ref().map(|model| &model.sextic)
    }

    /// The integral model y² + h·y = f as (f, h), in coordinates, wherever there is a sextic.
    pub fn model(&self) -> Option<(&[Integral; 7], &[Integral; 4])> {
        self.0.model.as_ref().map(|model| (&model.f, &model.h))
    }

    /// The Igusa–Clebsch invariants I2, I4, I6 and I10 of the sextic, in coordinates. Where there
    /// is no sextic, they are scaled so that Igusa's J2 … J10 are integral, as those of a model are.
    pub fn invariants(&self) -> &[Vec<Integer>; 4] {
        &self.0.invariants
    }

    /// Whether only invariants were given, which leave the twist open.
    pub fn up_to_twist(&self) -> bool {
        match &self.0.source {
            Source::Curve => false,
            Source::Invariants(_) => true,
            Source::Lift(lift) => lift.original.up_to_twist(),
        }
    }

    /// Whether the prime divides the discriminant I10/2¹² of this model. The curve may still have
    /// another model, or a Jacobian, with good reduction.
    pub fn is_singular_at(&self, prime: &PrimeIdeal) -> bool {
        let (i10, p) = (&self.0.invariants[3], prime.p());
        if let ([rational], true) = (&i10[..], p.is_odd()) {
            return rational.is_divisible(p);
        }
        let residue = prime.reduce(i10, &Integer::from(if p.is_odd() { 1 } else { 4096 }));
        residue.is_none_or(|residue| residue.iter().all(Integer::is_zero))
    }

    fn format(&self, element: &[Integer]) -> String {
        self.field().format(&self.field().element(element))
    }
}

/// y² + h·y = f, from the texts of the coefficients.
fn equation_text(f: &[String], h: &[String]) -> String {
    let middle = match print::polynomial(h, "x").as_str() {
        "0" => String::new(),
        "1" => " + y".into(),
        sum if sum.contains([' ', '-']) => format!(" + ({sum})*y"),
        product => format!(" + {product}*y"),
    };
    format!("y^2{middle} = {}", print::polynomial(f, "x"))
}

/// The equation, which [`Surface::parse`] reads as the same curve, or the invariants.
impl fmt::Display for Surface {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((original, prime)) = self.lift_of() {
            return write!(out, "{original}, lifted from the prime {}", prime.label());
        } else if let Source::Invariants(invariants) = &self.0.source {
            let list = invariants.each_ref().map(|c| self.format(c)).join(", ");
            write!(out, "Igusa-Clebsch invariants ({list})")?;
        } else if let Some((f, h)) = self.model() {
            let [f, h] = [&f[..], h].map(|all| Vec::from_iter(all.iter().map(|c| self.format(c))));
            out.write_str(&equation_text(&f, &h))?;
        }
        match self.field().degree() {
            1 => Ok(()),
            _ => write!(out, " over {}", self.field()),
        }
    }
}
