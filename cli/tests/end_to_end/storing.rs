//! Factors on their way into the store, from one job or from several at once.

use std::io::Write;

use crate::support::puppet::{Puppet, count};
use crate::support::*;

#[test]
fn jobs_that_overlap_compute_each_prime_once() {
    let cluster = Cluster::start(&[]);
    let puppet = Puppet::new(&cluster);
    let first = cluster.submit(&["--primes", "1000..2000"]);
    let held = puppet.lease("slow");
    let second = cluster.submit(&["--primes", "900..1100,1500..2100"]);
    let below = puppet.lease("quick");
    assert!(below.primes.iter().all(|prime| prime.norm.len() == 3));

    let mut computed = 0;
    let mut finish = |task| {
        let rows = count(&task);
        computed += rows.len();
        puppet.report_factors("quick", &task, rows).unwrap();
    };
    finish(below);
    finish(held);
    wait_until("both jobs end", || {
        puppet.try_lease("quick", u64::MAX).map(&mut finish);
        cluster.sql("SELECT count(*) FROM jobs WHERE state = 'done'") == "2"
    });
    // π(2100) − π(900), π(2000) − π(1000), and π(1100) − π(900) + π(2100) − π(1500).
    assert_eq!(computed, 317 - 154);
    let rows = |job| parse_rows(&cluster.results(job).ok()).len();
    assert_eq!([rows(&first), rows(&second)], [303 - 168, 30 + 78]);
}

#[test]
fn a_long_report_is_stored_as_it_was_sent() {
    let cluster = Cluster::start(&[]);
    let puppet = Puppet::new(&cluster);
    let job = cluster.submit(&["--primes", "256..4000"]);
    let task = puppet.lease("worker");
    let mut rows = count(&task);
    assert_eq!(rows.len(), 550 - 54);
    let reason = "a\tb\\N\r\n\\.\n'\"é";
    (rows[9].euler_factor, rows[9].proven) = (Vec::new(), false);
    rows[9].reason = reason.into();
    rows[10].proven = false;
    puppet
        .report_factors("worker", &task, rows.clone())
        .unwrap();

    let stored = parse_rows(&cluster.results(&job).ok());
    assert_eq!(stored.len(), rows.len());
    assert_eq!(stored[9]["reason"], reason);
    for (stored, sent) in stored.iter().zip(&rows) {
        let factor = stored["euler_factor"].as_array().cloned();
        assert_eq!(factor.unwrap_or_default(), sent.euler_factor);
        assert_eq!(stored["proven"], sent.proven);
        assert_eq!(
            stored["levels"].as_array().unwrap().len(),
            sent.levels.len()
        );
    }
    let provisional = "SELECT array_agg(p ORDER BY p) FROM store.factors WHERE recipe IS NOT NULL";
    assert_eq!(cluster.sql(provisional), "{311,313}");
}

/// The rows of the other transaction cannot be seen until the report has begun to write.
#[test]
fn a_long_report_survives_a_race_for_one_of_its_primes() {
    let cluster = Cluster::start(&[]);
    let puppet = Puppet::new(&cluster);
    let job = cluster.submit(&["--primes", "256..4000"]);
    let task = puppet.lease("worker");
    let mut rival = cluster.session();
    let mut statements = rival.stdin.take().unwrap();
    let insert = "BEGIN; SELECT FROM store.surfaces FOR NO KEY UPDATE;
        INSERT INTO store.factors (surface_id, norm, index, p, reduction, proven, up_to_twist, levels, recipe) VALUES (1, 1009, 1, 1009, 0, false, false, '', 'failed');";
    writeln!(statements, "{insert}").unwrap();
    let any = |condition: &str| {
        cluster.sql(&format!(
            "SELECT count(*) > 0 FROM pg_stat_activity WHERE {condition}"
        )) == "t"
    };
    wait_until("the rival has written", || {
        any("application_name = 'psql' AND state = 'idle in transaction' AND query LIKE 'INSERT%'")
    });
    std::thread::scope(|scope| {
        scope.spawn(|| {
            puppet
                .report_factors("worker", &task, count(&task))
                .unwrap()
        });
        wait_until("the report waits", || {
            any("wait_event_type = 'Lock' AND query LIKE '%store.surfaces%'")
        });
        writeln!(statements, "COMMIT;").unwrap();
        drop(statements);
    });
    rival.wait().unwrap();
    let rows = parse_rows(&cluster.results(&job).ok());
    assert!(rows.len() == 550 - 54 && rows.iter().all(|row| row["proven"] == true));
    assert_eq!(cluster.sql("SELECT count(*) FROM euler_factors"), "496");
}

/// The last curve's bad prime is of 89 bits.
#[test]
fn a_file_of_curves_is_one_job_whose_factors_are_stored_once() {
    let folder = tempfile::TempDir::new().unwrap();
    let (file, store) = (folder.path().join("curves"), folder.path().join("store"));
    let curves = String::from_iter((1..=120).map(|c| format!("x^5+x^2+{c}\n")));
    std::fs::write(&file, curves + "(x^2-2^89+1)*(x^3-x)").unwrap();
    let store = ["--data-dir", store.to_str().unwrap()];
    let job = [
        "run",
        "--format",
        "jsonl",
        "--primes",
        "2..40,bad",
        "--curves",
        file.to_str().unwrap(),
    ];
    let expected = g2euler(&[&job, &["--no-store"]]).ok();
    for _again in 0..2 {
        assert_eq!(g2euler(&[&job, &store]).ok(), expected);
    }
    let sql = "SELECT count(*), (SELECT count(question) FROM jobs WHERE state = 'done') FROM euler_factors";
    let counts = g2euler(&[&["sql"], &store, &["-Atc", sql]]).ok();
    assert_eq!(counts.trim(), format!("{}|2", expected.lines().count()));
    let first = g2euler(&[&["results", "1", "--format", "jsonl"], &store]).ok();
    assert_eq!(first, expected);
}
