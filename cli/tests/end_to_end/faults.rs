//! One job through every fault, in a seeded order, ends with the rows of a quiet run.

use std::io::Write;

use crate::support::*;

const FLAGS: [&str; 2] = ["--lease-seconds", "2"];

/// Workers run only during a fault, so that the job outlasts them all on a machine of any speed.
struct Scene {
    cluster: Cluster,
    second: Process,
    proxy: Proxy,
}

impl Scene {
    fn worker(&self) -> Process {
        let mut worker = Process::start(&[&[
            "worker",
            "--threads",
            "1",
            "--coordinator",
            &self.proxy.url(),
        ]]);
        worker.wait_for("task started");
        worker
    }

    fn holds(&self, condition: &str) -> bool {
        self.cluster.sql(&format!("SELECT {condition}")) == "t"
    }

    fn wait_for_leases_to_expire(&self) {
        wait_until("no task is held", || {
            self.holds("count(holder) = 0 FROM store.tasks")
        });
    }

    fn replace_coordinators(&mut self) {
        self.proxy.point_at(&[]);
        self.cluster.coordinator.signal("KILL");
        self.second.signal("KILL");
        let second_url;
        (self.cluster.coordinator, self.cluster.url) =
            Cluster::coordinator_on(&self.cluster.postgres, &FLAGS);
        (self.second, second_url) = Cluster::coordinator_on(&self.cluster.postgres, &FLAGS);
        self.proxy.point_at(&[&self.cluster.url, &second_url]);
    }

    fn kill_worker(&mut self) {
        self.worker().end_by("KILL");
    }

    fn freeze_worker_past_its_lease(&mut self) {
        let mut worker = self.worker();
        worker.signal("STOP");
        self.wait_for_leases_to_expire();
        worker.signal("CONT");
        Self::finish_one_task(worker);
    }

    fn kill_coordinators_in_mid_report(&mut self) {
        let mut session = self.cluster.session();
        writeln!(
            session.stdin.as_ref().unwrap(),
            "BEGIN; LOCK store.factors IN SHARE MODE;"
        )
        .unwrap();
        let lock = "count(*) > 0 FROM pg_locks WHERE relation = 'store.factors'::regclass";
        wait_until("the table is locked", || {
            self.holds(&format!("{lock} AND mode = 'ShareLock' AND granted"))
        });
        let mut worker = self.worker();
        wait_until("a report waits for it", || {
            self.holds(&format!("{lock} AND NOT granted"))
        });
        worker.signal("STOP");
        self.replace_coordinators();
        session.wait().unwrap();
        worker.signal("CONT");
        Self::finish_one_task(worker);
    }

    fn restart_postgres(&mut self) {
        let worker = self.worker();
        self.cluster.postgres.restart().unwrap();
        Self::finish_one_task(worker);
    }

    fn cut_connections(&mut self) {
        let worker = self.worker();
        self.proxy.cut();
        Self::finish_one_task(worker);
        self.proxy.cut();
    }

    fn finish_one_task(mut worker: Process) {
        worker.wait_for("task finished");
        worker.end_by("TERM").ok();
    }
}

fn survives(seed: u64, rounds: usize) {
    let count = (700 * rounds).to_string();
    let job = [
        "--curve", CURVE, "--method", "elkies", "--levels", "3,5", "--primes", "2^20..", "--count",
        &count,
    ];
    let cluster = Cluster::start(&FLAGS);
    let (second, second_url) = Cluster::coordinator_on(&cluster.postgres, &FLAGS);
    let mut scene = Scene {
        cluster,
        second,
        proxy: Proxy::start(),
    };
    scene.proxy.point_at(&[&scene.cluster.url, &second_url]);
    let through_proxy = ["--coordinator", &scene.proxy.url()];

    // With the chunks locked, no evaluation can end before its coordinator does.
    let mut session = scene.cluster.session();
    writeln!(
        session.stdin.as_ref().unwrap(),
        "BEGIN; LOCK store.chunks IN SHARE MODE;"
    )
    .unwrap();
    wait_until("it is locked", || {
        scene.holds("count(*) > 0 FROM pg_locks WHERE relation = 'store.chunks'::regclass")
    });
    let submit = || g2euler(&[&["submit", "--key", "the job"], &job, &through_proxy]).ok();
    let id = submit();
    let results = Process::start(&[
        &["results", id.trim(), "--wait", "--format", "jsonl"],
        &through_proxy,
    ]);
    wait_until("the client has begun", || scene.proxy.connections() >= 2);
    wait_until("levels are claimed", || {
        scene.holds("count(holder) > 0 FROM store.equations")
    });
    scene.replace_coordinators();
    session.wait().unwrap();
    assert_eq!(submit(), id);

    let mut faults: [fn(&mut Scene); 5] = [
        Scene::kill_worker,
        Scene::freeze_worker_past_its_lease,
        Scene::kill_coordinators_in_mid_report,
        Scene::restart_postgres,
        Scene::cut_connections,
    ];
    let mut random = fastrand::Rng::with_seed(seed);
    for _ in 0..rounds {
        random.shuffle(&mut faults);
        faults.iter().for_each(|fault| fault(&mut scene));
    }
    let _last = Process::start(&[&["worker", "--threads", "1"], &through_proxy]);
    wait_until("rows are streaming", || !results.out().is_empty());
    scene.proxy.cut();

    let rows = results.finish().ok();
    assert_eq!(
        factors(&rows),
        factors(
            &g2euler(&[
                &["run", "--no-store", "--format", "jsonl"],
                &job[..2],
                &job[6..]
            ])
            .ok()
        )
    );
    assert_eq!(compare_with_smalljac(&rows), 2);
    assert_eq!(
        scene
            .cluster
            .sql("SELECT count(*) FROM euler_factors WHERE proven"),
        count
    );
    assert_eq!(scene.cluster.sql("SELECT count(*) FROM equations"), "2");
}

#[test]
fn a_job_survives_every_fault() {
    survives(1, 1);
}

#[test]
#[ignore = "takes minutes"]
fn slow_a_job_survives_every_fault_many_times() {
    (2..5).for_each(|seed| survives(seed, 3));
}
