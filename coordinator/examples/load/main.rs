//! The load benchmark: a coordinator in a process of its own, on a throwaway Postgres, against
//! simulated workers on loopback. They compute nothing, so the group-order tests are off.
//!
//!     load bulk PRIMES     store, export and resubmit that many factors
//!     load crowd WORKERS   that many connections lease and report for 20 seconds
//!     load jobs COUNT      that many small jobs on a real worker, and the coordinator's memory

mod leaks;
mod simulated;

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use g2euler_coordinator::{Config, Coordinator, Database, PrivatePostgres, Role};
use g2euler_proto::{Connection, JobsClient, v1};
use tokio::task::JoinSet;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const MAX_PRIMES: u64 = 20_000_000;
const MAX_WORKERS: u64 = 10_000;
const MAX_TIME: Duration = Duration::from_secs(1200);
const CROWD_TIME: Duration = Duration::from_secs(20);

/// tokio's ten seconds are cut short, so that threads end between two jobs as on a quiet service.
const IDLE_THREAD_LIFE: Duration = Duration::from_millis(10);

fn main() -> Result<()> {
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let runtime = runtime.thread_keep_alive(IDLE_THREAD_LIFE).enable_all();
    runtime.build()?.block_on(run())
}

async fn run() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let (mode, size) = match &args[..] {
        [mode, url] if mode == "serve" => return serve(url).await,
        [mode, size] if mode == "bulk" => (mode, size.parse::<u64>()?.min(MAX_PRIMES)),
        [mode, size] if mode == "crowd" => (mode, size.parse::<u64>()?.min(MAX_WORKERS)),
        [mode, size] if mode == "jobs" => (mode, size.parse()?),
        _ => return Err("usage: load bulk PRIMES | load crowd WORKERS | load jobs COUNT".into()),
    };
    let folder = tempfile::tempdir()?;
    let postgres = PrivatePostgres::start(folder.path())?;
    // As on a server: a report is answered only once it is on disk.
    let durable = "ALTER ROLE g2euler SET synchronous_commit = on";
    postgres.psql().args(["-Xqc", durable]).status()?;

    let mut command = Command::new(std::env::current_exe()?);
    command
        .args(["serve", &postgres.url()])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut coordinator = command.spawn()?;
    let mut url = String::new();
    BufReader::new(coordinator.stdout.take().ok_or("no pipe")?).read_line(&mut url)?;
    let url = url.trim();
    let load = async {
        match mode.as_str() {
            "bulk" => bulk(url, size).await,
            "crowd" => crowd(url, size).await,
            _ => leaks::run(url, coordinator.id(), size).await,
        }
    };
    let outcome = tokio::time::timeout(MAX_TIME, load).await;
    print_usage(&coordinator)?;
    coordinator.wait()?;
    outcome?
}

/// Serves until its standard input closes.
async fn serve(url: &str) -> Result<()> {
    let coordinator = Coordinator::start(Config {
        database: Database::from_url(url)?,
        role: Role::Service,
        listen: "127.0.0.1:0".parse()?,
        metrics: None,
        client_token: None,
        worker_token: None,
        tls: None,
        pool: Arc::new(rayon::ThreadPoolBuilder::new().num_threads(1).build()?),
        memory_bytes: u64::MAX,
        lease: Duration::from_secs(30),
        task_time: Duration::from_secs(1),
        max_jobs: 10,
        order_tests: false,
    })
    .await?;
    println!("http://{}", coordinator.address());
    std::io::stdin().read_line(&mut String::new())?;
    coordinator.stop().await;
    Ok(())
}

fn print_usage(coordinator: &Child) -> Result<()> {
    let read = |file| std::fs::read_to_string(format!("/proc/{}/{file}", coordinator.id()));
    let (status, stat) = (read("status")?, read("stat")?);
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .ok_or("no peak")?;
    let ticks: f64 = stat
        .split(' ')
        .skip(13)
        .take(2)
        .filter_map(|t| t.parse::<f64>().ok())
        .sum();
    println!(
        "coordinator: at most {} of memory, {:.1} s of CPU",
        peak.trim(),
        ticks / 100.0
    );
    Ok(())
}

async fn submit(jobs: &mut JobsClient, primes: &str, count: u64) -> Result<i64> {
    let curve = v1::surface::GivenBy::Curve("[[0,-1,-1],[1,1,1,1]]".into());
    let request = v1::SubmitRequest {
        surface: Some(v1::Surface {
            given_by: Some(curve),
            field: String::new(),
        }),
        primes: primes.into(),
        count: Some(count),
        levels: vec![3],
        max_cpu_days: Some(f64::INFINITY),
        ..Default::default()
    };
    let started = Instant::now();
    let job = jobs.submit(request).await?.into_inner().job;
    println!(
        "a job of {count} primes accepted in {:.2?}",
        started.elapsed()
    );
    Ok(job)
}

async fn finish(jobs: &mut JobsClient, job: i64) -> Result<v1::JobStatus> {
    let mut statuses = jobs.watch(v1::JobRequest { job }).await?.into_inner();
    while let Some(status) = statuses.message().await? {
        if status.state() != v1::JobState::Running {
            return Ok(status);
        }
    }
    Err("the stream ended before the job".into())
}

async fn bulk(url: &str, primes: u64) -> Result<()> {
    let mut jobs = Connection::new(url, None, None)?.jobs();
    let rate = |count: u64, since: Instant| (count as f64 / since.elapsed().as_secs_f64()).round();
    let job = submit(&mut jobs, "2..", primes).await?;
    let (mut workers, started) = (JoinSet::new(), Instant::now());
    for _ in 0..4 {
        workers.spawn(simulated::work(
            url.to_owned(),
            Duration::ZERO,
            started + MAX_TIME,
        ));
    }
    let stored = finish(&mut jobs, job).await?.primes_done;
    println!(
        "stored {stored} factors, {} a second",
        rate(stored, started)
    );
    drop(workers);

    let (mut exported, started) = (0, Instant::now());
    let mut pages = jobs
        .results(v1::ResultsRequest {
            job,
            wait: true,
            ..Default::default()
        })
        .await?
        .into_inner();
    while let Some(page) = pages.message().await? {
        exported += page.factors.len() as u64;
    }
    println!("exported {exported}, {} a second", rate(exported, started));

    let (job, started) = (
        submit(&mut jobs, "2..", primes.min(100_000)).await?,
        Instant::now(),
    );
    let reused = finish(&mut jobs, job).await?.primes_from_store;
    println!(
        "done with no worker in {:.2?}: {reused} from the store",
        started.elapsed()
    );
    Ok(())
}

async fn crowd(url: &str, workers: u64) -> Result<()> {
    submit(
        &mut Connection::new(url, None, None)?.jobs(),
        "2^44..",
        1_000_000,
    )
    .await?;
    let end = Instant::now() + CROWD_TIME;
    let crowd: JoinSet<_> = (0..workers)
        .map(|_| simulated::work(url.to_owned(), Duration::from_secs(5), end))
        .collect();
    let tallies: Vec<_> = crowd.join_all().await.into_iter().collect::<Result<_>>()?;
    let served = tallies
        .iter()
        .filter(|tally| !tally.reports.is_empty())
        .count();
    let lost: usize = tallies.iter().map(|tally| tally.leases_lost).sum();
    let mut reports: Vec<_> = tallies
        .into_iter()
        .flat_map(|tally| tally.reports)
        .collect();
    reports.sort();
    let percentile = |percent: usize| {
        reports
            .get(reports.len() * percent / 100)
            .copied()
            .unwrap_or_default()
    };
    println!(
        "{served} of {workers} workers finished {} tasks of about 5 s; {lost} leases lost",
        reports.len()
    );
    println!(
        "a report took {:.1?} at the median, {:.1?} at the 99th percentile",
        percentile(50),
        percentile(99)
    );
    Ok(())
}
