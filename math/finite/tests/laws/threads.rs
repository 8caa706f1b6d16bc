//! Work that is shared among threads gives what one thread does.

use std::cell::Cell;

use fastrand::Rng;
use g2euler_finite::threads::{Rehearsal, side_by_side};
use g2euler_finite::{Field, Ring, WideField};
use rug::Integer;

/// Items of this size are always shared.
const LONG: usize = usize::MAX;

fn pool(threads: usize) -> rayon::ThreadPool {
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
    builder.build().unwrap()
}

#[test]
fn any_part_of_a_long_product_is_the_same_on_several_threads() {
    let rng = &mut Rng::with_seed(7);
    let pools = [2, 8].map(pool);
    for bits in [65u32, 127, 255, 576] {
        let k = WideField::<9>::new(&(Integer::from(1) << bits).prev_prime()).unwrap();
        for (left, right) in [
            (4096, 4097),
            (4097, 4097),
            (33, 9000),
            (5001, 7003),
            (8192, 8192),
        ] {
            let a = Vec::from_iter((0..left).map(|_| k.random(rng)));
            let b = vec![k.from_i64(-1); right];
            let len = left + right - 1;
            for (b, range) in [
                (&b, 0..len + 2),
                (&a, 0..len),
                (&b, left - 1..right),
                (&b, 3..len - 9),
            ] {
                let alone = k.convolve(&a, b, range.clone());
                for pool in &pools {
                    let shared = pool.install(|| k.convolve(&a, b, range.clone()));
                    assert!(shared == alone, "{bits} bits, {left} by {right}, {range:?}");
                }
            }
        }
    }
}

#[test]
fn a_panic_in_one_item_reaches_the_caller() {
    let work = || pool(4).install(|| side_by_side(LONG, 0..100, |item| assert_ne!(item, 50)));
    assert!(std::panic::catch_unwind(work).is_err());
}

#[test]
fn a_rehearsal_counts_the_longest_of_the_items() {
    thread_local!(static CLOCK: Cell<f64> = const { Cell::new(0.0) });
    let spend = |seconds: f64| CLOCK.set(CLOCK.get() + seconds);
    let rehearsal = Rehearsal {
        threads: 4,
        clock: || CLOCK.get(),
    };
    let (_, path) = rehearsal.critical_path(|| {
        spend(1.0);
        side_by_side(LONG, [2.0, 3.0], |seconds| {
            spend(seconds);
            side_by_side(LONG, [10.0, 20.0, 5.0], spend)
        })
    });
    assert_eq!((path.round(), CLOCK.get()), (24.0, 76.0));
}
