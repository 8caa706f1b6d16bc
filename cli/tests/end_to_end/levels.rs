//! Levels that are dropped, and levels that are evaluated in parts or side by side.

use crate::support::*;

/// X₀(23) at a prime that only its Hilbert levels can reach.
const HARD: [&str; 5] = [
    "submit",
    "--curve",
    "[[0,0,0,0,0,-1],[1,1,0,1]]",
    "--primes",
    "2^255-19",
];

#[test]
fn a_job_that_dropped_levels_put_out_of_reach_fails_and_spoils_no_other() {
    let mut cluster = Cluster::start(&["--memory", "1M"]);
    let worker = cluster.worker(&[]);
    let job = cluster.client(&HARD).ok();
    let ended = cluster.results(job.trim());
    assert!(ended.log.contains("MiB of memory"), "{}", ended.log);
    ended.fails(1, "above the limit of 365");
    assert_eq!(
        cluster.sql("SELECT count(*) FROM store.steps WHERE key LIKE 'hilbert%'"),
        "0"
    );

    drop(worker);
    (cluster.coordinator, cluster.url) = Cluster::coordinator_on(&cluster.postgres, &[]);
    let (_worker, _job) = (cluster.worker(&[]), cluster.client(&HARD).ok());
    let found = r#"SELECT count(*) > 1 FROM store.steps WHERE convert_from(output, 'UTF8') LIKE '%"real"%'"#;
    wait_until("steps use the multiplication", || cluster.sql(found) == "t");
}

#[test]
fn a_hard_prime_goes_on_without_a_level_that_it_can_spare() {
    let cluster = Cluster::start(&["--memory", "1M"]);
    let job = cluster.submit(&["--primes", "1048583", "--method", "elkies", "--levels", "5"]);
    cluster.cut_into_steps(&job);
    let _worker = cluster.worker(&[]);
    assert_eq!(compare_with_smalljac(&cluster.results(&job).ok()), 1);
}

/// Submits a job of three levels to a coordinator with workers of three threads in all. While the
/// chunks are locked, no evaluation can end.
fn levels_held_at_once(memory: &str, expected: &str) {
    let cluster = Cluster::start(&["--memory", memory]);
    let _workers = [(); 3].map(|()| cluster.worker(&[]));
    wait_until("the workers are known", || {
        cluster.sql("SELECT count(*) FROM store.workers") == "3"
    });
    let lock = cluster.lock("store.chunks");
    let job = cluster.submit(&[
        "--primes", "1048583", "--method", "elkies", "--levels", "3,5,7",
    ]);
    let storing =
        "SELECT count(*) FROM pg_locks WHERE relation = 'store.chunks'::regclass AND NOT granted";
    wait_until("the levels are evaluated", || {
        cluster.sql(storing) == expected
    });
    let begun = cluster
        .coordinator
        .log()
        .matches("evaluating equations")
        .count();
    assert_eq!(begun.to_string(), expected);
    drop(lock);
    assert_eq!(compare_with_smalljac(&cluster.results(&job).ok()), 1);
}

#[test]
fn levels_are_evaluated_side_by_side() {
    levels_held_at_once("1G", "3");
}

#[test]
fn levels_that_do_not_fit_together_take_turns() {
    // Each level needs over 20 MB. The quick levels have memory of their own, so two begin.
    levels_held_at_once("32M", "2");
}

#[test]
fn level_13_survives_deaths_in_mid_evaluation_and_keeps_its_parts() {
    const FLAGS: [&str; 2] = ["--lease-seconds", "2"];
    let mut cluster = Cluster::start(&FLAGS);
    let mut worker = cluster.worker(&[]);
    let job = cluster.submit(&[
        "--primes",
        "1048583,1048589",
        "--method",
        "elkies",
        "--levels",
        "13",
    ]);
    worker.wait_for("part=true");
    worker.end_by("KILL");
    let done = "SELECT string_agg(key, ' ') FROM store.parts WHERE output IS NOT NULL";
    wait_until("a part is stored", || !cluster.sql(done).is_empty());
    cluster.coordinator.signal("KILL");
    let kept = cluster.sql(done);

    (cluster.coordinator, cluster.url) = Cluster::coordinator_on(&cluster.postgres, &FLAGS);
    assert!(
        cluster
            .client(&["status", &job])
            .ok()
            .contains("parts done")
    );
    let _worker = cluster.worker(&[]);
    let rows = cluster.results(&job).ok();
    assert!(compare_with_smalljac(&rows) == 2 && rows.contains(r#""ell":13,"source":"siegel""#));
    let log = cluster.coordinator.log();
    assert!(
        kept.split(' ').all(|part| !log.contains(part)),
        "{kept}: {log}"
    );
    assert!(!log.contains("do not fit"));
    assert_eq!(cluster.sql("SELECT count(*) FROM store.parts"), "0");
}
