//! Curves that have a real multiplication only over their finite field, counted on a lift.

use g2euler_genus2::{NumberField, PrimeIdeal, surface_on_chart};
use g2euler_modeq::Level;
use g2euler_reduction::{Local, reduce};

use super::*;

/// Both twists of the reduction of a point of a chart, as curves that keep no multiplication, each
/// with PARI's factor. `None` if there is no such chart.
fn twists(
    field: &str,
    prime: &PrimeIdeal,
    (discriminant, place): (u64, usize),
    rng: &mut fastrand::Rng,
) -> Option<[(Surface, String); 2]> {
    let number_field = NumberField::parse(field).unwrap();
    let point = [(); 2].map(|()| vec![rng.i32(20..200).into(); number_field.degree()]);
    let surface = surface_on_chart(&number_field, discriminant, place, &point)?;
    let Ok(Local::Smooth { curve: reduced, .. }) = reduce(&surface, prime, &Cancel::default())
    else {
        return twists(field, prime, (discriminant, place), rng);
    };
    let coefficients = reduced.sextic.iter().map(|c| format!("Polrev({c:?}, a)"));
    let output = g2euler_testing::gp(&format!(
        "f = Polrev([{}]); w = ffgen(Mod(1, {}) * Polrev({:?}, a));
         n = 1; until(!issquare(subst(n, a, w) * w^0), n = if(w.f > 1, a, 0) + random(50));
         chi = hyperellcharpoly(subst(f, a, w) * w^0);
         print(f, \"|\", Vec(chi)); print(n * f, \"|\", Vec(subst(chi, x, -x)))",
        Vec::from_iter(coefficients).join(","),
        prime.p(),
        reduced.field.modulus,
    ));
    let mut lines = output.lines().map(|line| line.split_once('|').unwrap());
    Some([(); 2].map(|()| {
        let (sextic, expected) = lines.next().unwrap();
        (curve(sextic, field), expected.into())
    }))
}

/// Counts both twists on their lifts, with the two cheapest split levels. Returns how many of the two
/// rows used one, or `None` if there is no such chart.
fn check(field: &str, prime: &str, chart: (u64, usize), seed: u64) -> Option<usize> {
    let number_field = NumberField::parse(field).unwrap();
    let primes = PrimeSet::parse(prime, None, &number_field).unwrap();
    let prime = primes.iter(&number_field).next().unwrap();
    let split = (11..200).map(|ell| Level::all_above(ell, chart.0 as u32));
    let mut split = Vec::from_iter(split.filter(|levels| levels.len() == 2));
    split.sort_by_key(|levels| levels[0].degree());
    let levels = elkies(&[split[0][0].modulus(), split[1][0].modulus()]);
    let mut used = 0;
    for (original, expected) in twists(field, &prime, chart, &mut fastrand::Rng::with_seed(seed))? {
        let lift = original.lifted_at(&prime, chart.0).unwrap();
        assert!(chart.1 > 0 || lift.lift_of().is_some(), "{original}");
        let options = if chart.1 == 0 {
            &levels
        } else {
            &Options::default()
        };
        let row = run(&lift, &primes, options).remove(0);
        assert_eq!(factor(&row), expected, "{chart:?}: {original}");
        used += usize::from(uses(&row, LevelSource::Hilbert));
    }
    Some(used)
}

#[test]
fn both_twists_are_counted_on_a_lift() {
    let over_q = [8, 12, 13, 17].map(|d| check("a - 1", "503", (d, 0), d).unwrap());
    assert!(over_q.iter().sum::<usize>() >= 6, "{over_q:?}");
    assert_eq!(check("a^2 + 1", "67", (13, 0), 1), Some(2));
}

#[test]
#[ignore = "takes minutes"]
fn slow_both_twists_on_every_chart() {
    let mut used = 0;
    for discriminant in (0..100).filter(|&d| Surface::has_formulas_for(d)) {
        let on_chart = |place| check("a - 1", "1511", (discriminant, place), discriminant);
        used += (0..).map_while(on_chart).sum::<usize>();
    }
    // Not every row can use a level: it may have no root, or need q > (Tr β)².
    assert!(used >= 40, "{used}");
}
