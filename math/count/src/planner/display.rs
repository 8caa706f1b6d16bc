//! A plan, for people to read.

use std::fmt;

use g2euler_modeq::Level;

use super::Plan;
use super::plan::Evaluation;
use crate::thresholds::HOPELESS_SECONDS;

/// A time in the largest unit that suits it.
fn duration(seconds: f64) -> String {
    let units = [
        (31_557_600.0, "years"),
        (86_400.0, "days"),
        (3600.0, "h"),
        (60.0, "min"),
        (1.0, "s"),
        (1e-3, "ms"),
    ];
    let (size, unit) = units
        .into_iter()
        .find(|(size, _)| seconds >= 2.0 * size)
        .unwrap_or((1e-6, "µs"));
    match seconds / size {
        amount @ ..10.0 => format!("{amount:.1} {unit}"),
        amount @ ..1e6 => format!("{amount:.0} {unit}"),
        amount => format!("{amount:.0e} {unit}"),
    }
}

fn megabytes(bytes: u64) -> u64 {
    bytes.div_ceil(1 << 20)
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.proof_seconds > 0.0 {
            let time = duration(self.proof_seconds);
            writeln!(f, "prove the real multiplication: {time}")?;
        }
        // There are dozens of small elliptic levels.
        let is_elliptic = |e: &Evaluation| e.level.is_special() && e.level != Level::STRUCTURE;
        let together = |a: &Evaluation, b: &Evaluation| {
            is_elliptic(a) && is_elliptic(b) && a.stored == b.stored
        };
        for run in self.evaluations.chunk_by(together) {
            let verb = if run[0].stored { "load" } else { "evaluate" };
            write!(f, "{verb} {}", run[0].level)?;
            if let [_, .., last] = run {
                write!(f, " to {}", last.level)?;
            }
            writeln!(
                f,
                ": {}, {} MB of memory, {} MB stored",
                duration(run.iter().map(|e| e.cpu_seconds).sum()),
                megabytes(run.iter().map(|e| e.memory_bytes).max().unwrap_or(0)),
                megabytes(run.iter().map(|e| e.stored_bytes).sum())
            )?;
        }
        for class in &self.classes {
            let steps = class.summary();
            writeln!(
                f,
                "{:.0} primes of {} bits: {} each, by {}",
                class.count.ceil(),
                class.bits,
                duration(class.seconds),
                steps
            )?;
        }
        write!(f, "in all: {} of CPU time, ", duration(self.cpu_seconds()))?;
        let mut classes = self.classes.iter();
        if classes.any(|class| class.seconds > HOPELESS_SECONDS) {
            write!(f, "which is out of reach")
        } else {
            write!(f, "{} MB for each thread", megabytes(self.memory_bytes()))
        }
    }
}
