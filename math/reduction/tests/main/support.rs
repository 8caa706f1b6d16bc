use g2euler_finite::{Extension, Field, Quadratic, Ring, WordField};
use g2euler_genus2::{
    Cancel, LocalFactor, PrimeIdeal, PrimeSet, ReducedCurve, Surface, SurfaceSpec,
};
use g2euler_reduction::{Local, reduce};
use rug::Integer;

type Element = <Extension<WordField> as Ring>::Elem;

/// The curve with the model as it is given, so that the reduction has all the work.
pub(crate) fn curve(text: &str, field: &str) -> Surface {
    let spec = SurfaceSpec {
        curve: Some(text.into()),
        field: Some(field.into()),
        keep_model: true,
        ..Default::default()
    };
    Surface::parse(&spec).unwrap_or_else(|error| panic!("{text} over {field}: {error}"))
}

pub(crate) fn primes(surface: &Surface, text: &str) -> Vec<PrimeIdeal> {
    let set = PrimeSet::parse(text, None, surface.field()).unwrap();
    set.iter(surface.field()).collect()
}

/// The row at a prime. A smooth curve is counted one point at a time.
pub(crate) fn row(surface: &Surface, prime: &PrimeIdeal) -> LocalFactor {
    let row = match reduce(surface, prime, &Cancel::default()).unwrap() {
        Local::Settled(row) => row,
        Local::Binary(curve) => LocalFactor {
            up_to_twist: surface.up_to_twist(),
            ..match curve.count(&Cancel::default()).unwrap() {
                Ok(factor) => LocalFactor::proven(prime, factor),
                Err(reason) => LocalFactor {
                    reduction: g2euler_genus2::Reduction::Good,
                    ..LocalFactor::unknown(prime, reason)
                },
            }
        },
        Local::Elliptic(_) => panic!("these tests are of Jacobians"),
        Local::Smooth { curve, .. } => {
            let (a1, a2) = count(&curve);
            LocalFactor::good(prime, a1.into(), a2.into())
        }
    };
    assert!(row.satisfies_weil_bounds(), "{surface}: {row:?}");
    row
}

/// The factor, written as GP writes a vector.
pub(crate) fn factor(surface: &Surface, prime: &PrimeIdeal) -> String {
    let row = row(surface, prime);
    row.euler_factor
        .map_or_else(|| row.reason.unwrap(), |factor| format!("{factor:?}"))
}

/// The factors at all the primes that the text names, as GP writes a sorted vector of vectors.
pub(crate) fn factors(surface: &Surface, text: &str) -> String {
    let rows = primes(surface, text)
        .into_iter()
        .map(|prime| row(surface, &prime));
    let mut all: Vec<_> = rows
        .map(|row| row.euler_factor.ok_or(row.reason).unwrap())
        .collect();
    all.sort();
    format!("{all:?}")
}

/// The lines that a GP script prints, split at `|`.
pub(crate) fn gp(script: &str) -> Vec<Vec<String>> {
    g2euler_testing::gp_table_despite_warnings(&format!(
        "{}\n{script}\n",
        include_str!("oracle.gp")
    ))
}

/// a1 and a2, from the points over the field and its quadratic extension.
fn count(curve: &ReducedCurve) -> (i64, i64) {
    let base = WordField::new(curve.field.p.to_u64().unwrap()).unwrap();
    let modulus: Vec<_> = curve
        .field
        .modulus
        .iter()
        .map(|c| base.from_integer(c))
        .collect();
    let k = &Extension::new(base, &modulus);
    let (p, q) = (
        k.characteristic().to_u32().unwrap(),
        k.order().to_u32().unwrap(),
    );
    let digits = |n: u32| (0..k.degree() as u32).map(move |i| Integer::from(n / p.pow(i)));
    let all: Vec<_> = (0..q)
        .map(|n| k.from_coordinates(&digits(n).collect::<Vec<_>>()))
        .collect();
    let sextic = curve.sextic.each_ref().map(|c| k.from_coordinates(c));
    assert!(
        k.polynomials()
            .is_squarefree(&k.polynomials().trimmed(sextic.to_vec()))
    );
    let character = |x: &Element| i64::from(!k.is_zero(x)) * if k.is_square(x) { 1 } else { -1 };
    let values = all.iter().map(|x| k.polynomials().evaluate(&sextic, x));
    let first = character(&sextic[6]) + values.map(|y| character(&y)).sum::<i64>();
    let larger = Quadratic::new(k.clone(), k.neg(&k.non_square().unwrap()), k.zero());
    let mut second = character(&sextic[6]).abs();
    for x in all
        .iter()
        .flat_map(|a| all.iter().map(move |b| [a.clone(), b.clone()]))
    {
        let horner = |sum, c: &Element| larger.add(&larger.mul(&sum, &x), &[c.clone(), k.zero()]);
        second += character(&larger.norm(&sextic.iter().rev().fold(larger.zero(), horner)));
    }
    (first, (first * first + second) / 2)
}
