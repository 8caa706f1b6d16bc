//! Fits the prices of the cost models to this machine, and writes them into the source.
//!
//!     cargo run --release -p g2euler-count --features fit --example fit_prices [MOST_SECONDS [SLOWDOWN]]
//!
//! Work that is estimated above `MOST_SECONDS`, 0.4 by default, is not timed, but for a few long
//! steps. On a loaded machine, give as `SLOWDOWN` the factor by which that lengthens CPU times.

use std::process::{Command, Stdio};
use std::{env, fs};

use g2euler_count::fit::{Bench, Fit, Result, Timing};

const TABLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../prices/src/table.rs");
const SWITCH: &str = "G2EULER_NO_AVX512";

fn main() -> Result<()> {
    let most_seconds = env::args().nth(1).map_or(Ok(0.4), |text| text.parse())?;
    let slowdown = env::args().nth(2).map_or(Ok(1.0), |text| text.parse())?;
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build_global()?;
    let mut bench = Bench::new(most_seconds, slowdown);
    bench.counts()?;
    if env::var_os(SWITCH).is_some() {
        println!("{}", serde_json::to_string(&bench.timings)?);
        return Ok(());
    }
    bench.evaluations()?;
    bench.small_models()?;
    // The switch is read once, so the prices without AVX-512 need a process of their own.
    let without = Command::new(env::current_exe()?)
        .args([most_seconds / 4.0, slowdown].map(|value| value.to_string()))
        .env(SWITCH, "1")
        .stderr(Stdio::inherit())
        .output()?;
    let more: Vec<Timing> = serde_json::from_slice(&without.stdout)?;
    bench.timings.extend(more);
    let fit = Fit::new(bench.timings);
    fs::write(TABLE, fit.rewrite(&fs::read_to_string(TABLE)?))?;
    print!("{fit}");
    Ok(())
}
