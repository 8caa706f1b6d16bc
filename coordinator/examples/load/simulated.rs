//! A worker with a connection of its own, that sleeps where a real one computes.

use std::time::{Duration, Instant};

use g2euler_proto::{Connection, v1};
use tokio::time::sleep;

use crate::Result;

#[derive(Default)]
pub(crate) struct Tally {
    /// How long each took.
    pub(crate) reports: Vec<Duration>,
    pub(crate) leases_lost: usize,
}

pub(crate) async fn work(url: String, task_time: Duration, end: Instant) -> Result<Tally> {
    let mut client = Connection::new(&url, None, None)?.work();
    let worker = format!("{:x}", fastrand::u128(..));
    let (mut tally, mut next_heartbeat) = (Tally::default(), Instant::now());
    let mut held: Option<(v1::Task, Instant)> = None;
    sleep(task_time.mul_f64(fastrand::f64())).await;
    while Instant::now() < end {
        if Instant::now() >= next_heartbeat {
            let tasks = held.iter().map(|(task, _)| task.id).collect();
            let request = v1::HeartbeatRequest {
                worker: worker.clone(),
                threads: 1,
                tasks,
                ..Default::default()
            };
            let response = client.heartbeat(request).await?.into_inner();
            tally.leases_lost += response.stop.len();
            next_heartbeat =
                Instant::now() + Duration::from_millis(response.interval_milliseconds.into());
        }
        match held.take_if(|(_, done)| Instant::now() >= *done) {
            Some((task, _)) => {
                let factors = task.primes.iter().map(invent).collect::<Result<_>>()?;
                let outcome = Some(v1::report_request::Outcome::Factors(v1::Factors {
                    factors,
                    ..Default::default()
                }));
                let started = Instant::now();
                client
                    .report(v1::ReportRequest {
                        worker: worker.clone(),
                        task: task.id,
                        outcome,
                    })
                    .await?;
                tally.reports.push(started.elapsed());
            }
            None if held.is_none() => {
                let request = v1::LeaseRequest {
                    worker: worker.clone(),
                    free_memory_bytes: u64::MAX,
                    wait_milliseconds: 3000,
                };
                let task = client.lease(request).await?.into_inner().task;
                held = task.map(|task| {
                    (
                        task,
                        Instant::now() + task_time.mul_f64(0.5 + fastrand::f64()),
                    )
                });
            }
            None => {
                let wake = held
                    .as_ref()
                    .map_or(next_heartbeat, |(_, done)| next_heartbeat.min(*done));
                tokio::time::sleep_until(wake.into()).await;
            }
        }
    }
    Ok(tally)
}

/// A factor of the usual size, within the Weil bounds.
fn invent(prime: &v1::Prime) -> Result<v1::Factor> {
    let q: i128 = prime.norm.parse()?;
    let [s, t] = [(); 2].map(|()| fastrand::i128(-q.isqrt()..=q.isqrt()));
    let (a1, a2) = (s + t, s * t + 2 * q);
    Ok(v1::Factor {
        norm: prime.norm.clone(),
        index: prime.index,
        p: prime.norm.clone(),
        reduction: v1::Reduction::Good.into(),
        euler_factor: [1, a1, a2, q * a1, q * q]
            .map(|coefficient| coefficient.to_string())
            .into(),
        proven: true,
        levels: vec![v1::LevelUsed {
            ell: 2,
            source: "two_torsion".into(),
        }],
        ..Default::default()
    })
}
