//! The time and the output of each task, measured once and kept in a folder.
//!
//! A task runs on the main thread, which is in no pool. So what it gives to rayon runs on other
//! threads, and is taken to be parallel without limit. The rest is serial, but for what a
//! [`Rehearsal`] finds to run side by side.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use cpu_time::{ProcessTime, ThreadTime};
use g2euler_count::{Step, run_step};
use g2euler_finite::threads::Rehearsal;
use g2euler_genus2::Cancel;
use g2euler_modeq::{Equations, Evaluator, Level, Part};
use serde::{Deserialize, Serialize};

use crate::{Job, Result};

const INDEX: &str = "timings.json";

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Timing {
    pub(crate) seconds: f64,
    /// The critical path, which no number of threads shortens.
    serial_seconds: f64,
}

impl Timing {
    /// Brent's bound on the time with so many threads.
    pub(crate) fn on(self, threads: f64) -> f64 {
        self.serial_seconds + (self.seconds - self.serial_seconds) / threads
    }
}

pub(crate) struct Timings<'a> {
    job: &'a Job,
    folder: PathBuf,
    threads: usize,
    known: BTreeMap<String, Timing>,
}

impl<'a> Timings<'a> {
    pub(crate) fn open(job: &'a Job, folder: &Path, threads: usize) -> Result<Self> {
        fs::create_dir_all(folder)?;
        let known = match fs::exists(folder.join(INDEX))? {
            true => serde_json::from_slice(&fs::read(folder.join(INDEX))?)?,
            false => BTreeMap::new(),
        };
        Ok(Self {
            job,
            folder: folder.into(),
            threads,
            known,
        })
    }

    /// The evaluation of a whole level.
    pub(crate) fn level(&mut self, level: &Level) -> Result<Timing> {
        let evaluator = Evaluator::new(&self.job.surface);
        self.measure(level.to_string(), || {
            Ok(evaluator
                .evaluate(level, &Cancel::default())?
                .as_bytes()
                .to_vec())
        })
    }

    pub(crate) fn part(&mut self, part: &Part) -> Result<Timing> {
        let evaluator = Evaluator::new(&self.job.surface);
        self.measure(part.key(), || {
            Ok(evaluator.evaluate_part(part, &Cancel::default())?)
        })
    }

    /// The product of parts that have been timed.
    pub(crate) fn assembly(&mut self, level: &Level, parts: &[Part]) -> Result<Timing> {
        let evaluator = Evaluator::new(&self.job.surface);
        let paths = Vec::from_iter(parts.iter().map(|part| self.path(&part.key())));
        self.measure(format!("{level} from {} parts", parts.len()), || {
            let mut assembly = evaluator.assembly(parts, &Cancel::default())?;
            for (part, path) in parts.iter().zip(paths) {
                assembly.add(part, &fs::read(path)?)?;
            }
            evaluator.assemble(assembly, &Cancel::default())?;
            Ok(Vec::new())
        })
    }

    pub(crate) fn step(&mut self, step: &Step) -> Result<Timing> {
        let Job {
            surface,
            prime,
            options,
            ..
        } = self.job;
        let mut path = None;
        if let Some(level) = step.level() {
            self.level(&level)?;
            path = Some(self.path(&level.to_string()));
        }
        self.measure(self.name(step), || {
            let bytes = path.map(fs::read).transpose()?;
            let equations = bytes.map(Equations::from_vec).transpose()?;
            Ok(run_step(
                surface,
                prime,
                step,
                equations.as_ref(),
                options,
                &Cancel::default(),
            )?)
        })
    }

    /// The time of a step, if it has been measured.
    pub(crate) fn known(&self, step: &Step) -> Option<Timing> {
        self.known.get(&self.name(step)).copied()
    }

    pub(crate) fn output(&self, step: &Step) -> Result<Vec<u8>> {
        Ok(fs::read(self.path(&self.name(step)))?)
    }

    /// A step's output depends on the prime, and its critical path on the threads.
    fn name(&self, step: &Step) -> String {
        format!(
            "{} at {} on {}",
            step.key(),
            self.job.prime.label(),
            self.threads
        )
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name.replace(['/', ' '], "-"))
    }

    fn measure(&mut self, name: String, task: impl FnOnce() -> Result<Vec<u8>>) -> Result<Timing> {
        if let Some(timing) = self.known.get(&name) {
            return Ok(*timing);
        }
        let rehearsal = Rehearsal {
            threads: self.threads,
            clock: || ThreadTime::now().as_duration().as_secs_f64(),
        };
        let started = ProcessTime::now();
        let (output, serial_seconds) = rehearsal.critical_path(task);
        let seconds = started.elapsed().as_secs_f64();
        println!("{name}: {seconds:.2} s, of which {serial_seconds:.2} s are serial");
        fs::write(self.path(&name), output?)?;
        let timing = Timing {
            seconds,
            serial_seconds,
        };
        self.known.insert(name, timing);
        fs::write(
            self.folder.join(INDEX),
            serde_json::to_vec_pretty(&self.known)?,
        )?;
        Ok(timing)
    }
}
