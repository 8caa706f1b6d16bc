//! How long one prime of the curve 743.a.743.1 takes on a cluster, from tasks timed on this machine.
//!
//!     cargo run --release -p g2euler-count --example replay PRIME WORKERS THREADS FOLDER
//!
//! It counts the prime in steps, and times each level, part and step. Then it runs the same
//! scheduler against a simulated clock. The timings are kept in `FOLDER`, and a second run goes on
//! from them. They are CPU times, so other work on the machine hardly changes them.

mod cluster;
mod timings;

use std::error::Error;

use g2euler_count::{Next, Options, Plan, Step, next_steps, plan};
use g2euler_genus2::{PrimeIdeal, PrimeSet, Surface, SurfaceSpec};

use timings::Timings;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Job {
    surface: Surface,
    prime: PrimeIdeal,
    plan: Plan,
    options: Options,
}

impl Job {
    fn new(prime: &str) -> Result<Self> {
        let surface = Surface::parse(&SurfaceSpec {
            curve: Some("[[0,0,1,0,-1],[1,1,0,1]]".into()),
            ..SurfaceSpec::default()
        })?;
        let primes = PrimeSet::parse(prime, Some(1), surface.field())?;
        let prime = primes.iter(surface.field()).next().ok_or("no prime")?;
        let options = Options::default();
        let plan = plan(&surface, &primes, &options, &[])?;
        Ok(Self {
            surface,
            prime,
            plan,
            options,
        })
    }

    fn next(&self, finished: &[(Step, Vec<u8>)]) -> Result<Next> {
        Ok(next_steps(
            &self.surface,
            &self.prime,
            &self.plan,
            &self.options,
            finished,
        )?)
    }
}

/// Takes the steps one at a time, as `run` does on one thread, and gives their seconds.
fn on_one_thread(job: &Job, timings: &mut Timings) -> Result<f64> {
    let mut finished = Vec::new();
    let mut seconds = 0.0;
    loop {
        let step = match job.next(&finished)? {
            Next::Steps(mut steps) => steps.remove(0),
            Next::Done(row) => {
                println!("{:?}", row.euler_factor.ok_or("the prime has no factor")?);
                return Ok(seconds);
            }
        };
        if let Some(level) = step.level() {
            seconds += timings.level(&level)?.seconds;
        }
        seconds += timings.step(&step)?.seconds;
        let output = timings.output(&step)?;
        finished.push((step, output));
    }
}

fn main() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [prime, workers, threads, folder] = &arguments[..] else {
        return Err("usage: replay PRIME WORKERS THREADS FOLDER".into());
    };
    let workers = workers.parse::<std::num::NonZero<usize>>()?.get();
    let threads = threads.parse::<std::num::NonZero<usize>>()?.get();
    // On a pool of one thread, the search would not show what it can share.
    rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .stack_size(16 << 20)
        .build_global()?;
    let job = Job::new(prime)?;
    println!("{}", job.plan);
    let mut timings = Timings::open(&job, folder.as_ref(), threads)?;
    let alone = on_one_thread(&job, &mut timings)?;
    let makespan = cluster::makespan(&job, &mut timings, workers, threads)?;
    println!(
        "{alone:.1} s on one thread; {makespan:.1} s on {workers} workers of {threads} threads; \
         {:.1} times as quick",
        alone / makespan
    );
    Ok(())
}
