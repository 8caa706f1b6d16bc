use g2euler_genus2::Cancel;

use super::{Data, coefficients, elkies, integer, prime_set, primes, siegel, surface_of};
use crate::{CountError, Next, Options, next_steps, plan, run_step};

#[test]
fn steps_in_any_order_reach_the_peers_answer() {
    let row = Data::Sample.rows("peer-answers.jsonl").pop().unwrap();
    let (surface, text) = (surface_of(&row), integer(&row["p"]).to_string());
    let options = Options {
        levels: Some(vec![3]),
        ..elkies()
    };
    let plan = plan(&surface, &prime_set(&surface, &text, None), &options, &[]).unwrap();
    let (prime, equations) = (primes(&surface, &text, None).remove(0), siegel(&surface, 3));
    let (mut finished, mut rng) = (Vec::new(), fastrand::Rng::with_seed(5));
    let found = loop {
        match next_steps(&surface, &prime, &plan, &options, &finished).unwrap() {
            Next::Done(found) => break found,
            Next::Steps(steps) => {
                let step = rng.choice(steps).unwrap();
                let output = run_step(
                    &surface,
                    &prime,
                    &step,
                    step.level().map(|_| &equations),
                    &options,
                    &Cancel::default(),
                );
                finished.push((step, output.unwrap()));
            }
        }
    };
    assert_eq!(
        coefficients(&found),
        [integer(&row["a1"]), integer(&row["a2"])]
    );
    assert!(finished.len() >= 3);

    finished[0].1 = b"damaged".to_vec();
    assert_eq!(
        next_steps(&surface, &prime, &plan, &options, &finished).unwrap_err(),
        CountError::InvalidStep
    );
}
