//! On X₀(23), the real Frobenius at p is the coefficient a_p of a newform, which PARI/GP computes.

use std::collections::BTreeSet;

use g2euler_genus2::Cancel;
use g2euler_modeq::{Evaluator, Level};
use rug::Integer;

use super::congruences::{perform, reduced};
use super::{CURVE_529, surface};
use crate::action::{Action, Fact};
use crate::real_order::RealOrder;
use crate::roots::Roots;

/// Each prime, with the trace and the norm of a_p.
fn newform_coefficients() -> Vec<[i64; 3]> {
    let script = r#"a = mfcoefs(mfeigenbasis(mfinit([23, 2], 0))[1], 3000);
        foreach(primes([2500, 3000]), p, print(p, "|", trace(a[p + 1]), "|", norm(a[p + 1])))"#;
    let numbers = |row: Vec<String>| std::array::from_fn(|i| row[i].parse().unwrap());
    g2euler_testing::gp_table(script)
        .into_iter()
        .map(numbers)
        .collect()
}

/// Whether `m + n·ω` differs from a coset of the region by an element of its ideal.
fn contains(region: &g2euler_search::RealRegion, [m, n]: [i64; 2]) -> bool {
    let [[least, _], [shift, step]] = &region.ideal;
    region.cosets.iter().any(|[coset_m, coset_n]| {
        let (steps, rest) = Integer::from(n - coset_n).div_rem(step.clone());
        rest == 0 && (Integer::from(m - coset_m) - steps * shift).is_divisible(least)
    })
}

#[test]
fn roots_of_powers_and_atkins_restrictions_hold_of_the_newform() {
    let surface = surface(CURVE_529);
    let evaluator = Evaluator::new(&surface);
    let levels = [5, 11, 121].map(|modulus| Level::all_above(modulus, 5));
    let evaluate = |level| evaluator.evaluate(level, &Cancel::default()).unwrap();
    let all = Vec::from_iter(levels.iter().flatten().map(evaluate));
    let mut kinds_seen = BTreeSet::new();
    for [p, trace, norm] in newform_coefficients() {
        let (reduction, mut roots) = (reduced(&surface, &p.into()), Roots::default());
        for equations in &all {
            let level = equations.level().clone();
            let action = Action::Elkies(level.clone());
            let (values, is_atkins) = match perform(&reduction, Some(equations), &action) {
                Some(Fact::Root(root)) => (vec![root], false),
                Some(Fact::RootAmong(values)) => (values, true),
                _ => continue,
            };
            kinds_seen.insert((level.modulus(), is_atkins));
            roots.learn(level, values, is_atkins);
        }
        let roots = Vec::from_iter(roots.all());
        let region = RealOrder::containing(5).region(&p.into(), &[], &roots);
        let n = ((trace * trace - 4 * norm) / 5).isqrt();
        let holds = |n: i64| contains(&region, [(trace - n) / 2, n]);
        assert!(holds(n) || holds(-n), "{p}: {roots:?}");

        let moduli = roots.iter().map(|root| u64::from(root.level.modulus()));
        let classes: usize = roots.iter().map(|root| root.values.len()).product();
        let ideal_norm = Integer::from(&region.ideal[0][0] * &region.ideal[1][1]);
        assert_eq!(ideal_norm, moduli.product::<u64>(), "{p}");
        assert_eq!(region.cosets.len(), classes, "{p}");
    }
    let expected = [(11, false), (11, true), (121, false)];
    assert!(expected.iter().all(|kind| kinds_seen.contains(kind)));
}
