//! Times varied evaluations of modular equations.

use g2euler_genus2::{Cancel, Surface, SurfaceSpec};
use g2euler_modeq::{Evaluator, Level, estimate};

use super::{Bench, Result};

/// The field, the kind of input and its text, then the Siegel levels and the moduli of Hilbert levels.
type Job<'a> = (&'a str, &'a str, &'a str, &'a [u32], &'a [u32]);

#[rustfmt::skip]
const JOBS: &[Job] = &[
    ("", "curve", "[[0,0,1,0,-1],[1,1,0,1]]", &[2, 3, 5, 7, 11], &[]),
    ("", "curve", "1234567*x^6-x^3+987654321*x+5", &[2, 3, 5, 7], &[]),
    ("", "curve", "(x^3-x-1)^2*10^100+x^5+3", &[2, 3], &[]),
    ("", "curve", "3^400*x^6+5^270*x^4-7^220*x+11^180", &[3], &[]),
    ("", "curve", "x^6+3*x^4+x^2+2", &[3, 5], &[]),
    ("", "curve", "x^5-1", &[5], &[]),
    ("a^2+a+3", "curve", "[[-1,a+1,1],[a,0,0,1]]", &[3, 5], &[]),
    ("a^3-2", "curve", "x^5+a*x+7", &[2, 5], &[]),
    ("a^6-a-1", "curve", "x^5+a*x+1", &[3], &[]),
    ("", "igusa", "[159/239,-19/28,-193/246]", &[2, 3, 5], &[]),
    ("a^2-2", "igusa", "[a,3,a+1]", &[3], &[]),
    ("", "curve", "[-7,10,-11,2,2,-8,1]", &[], &[11, 7, 101, 251]),
    ("", "curve", "[-7,8,8,2,-12,-4,1]", &[], &[17, 103]),
    ("", "curve", "[[2,1,1,2],[0,0,1,1]]", &[], &[17]),
    ("", "curve", "x^5-5*x^3+5*x+3", &[], &[11, 101]),
    ("", "curve", "x^5-5*x^3+5*x+7^40", &[], &[31]),
    ("a^2+1", "curve", "x^5-5*x^3+5*x+a+4", &[], &[31]),
    ("", "gundlach", "[159/239,-19/28]", &[], &[11, 59]),
];

/// An evaluation may take so many times as long as other work.
const LONG_FACTOR: f64 = 20.0;

impl Bench {
    pub fn evaluations(&mut self) -> Result<()> {
        JOBS.iter().try_for_each(|job| self.evaluate(job))
    }

    fn evaluate(&mut self, &(field, kind, text, siegel, hilbert): &Job) -> Result<()> {
        let given = |name| (kind == name).then(|| text.to_string());
        let surface = &Surface::parse(&SurfaceSpec {
            field: (!field.is_empty()).then(|| field.into()),
            curve: given("curve"),
            igusa: given("igusa"),
            gundlach: given("gundlach"),
            ..Default::default()
        })?;
        let cancel = &Cancel::default();
        let mut levels = Vec::from_iter(siegel.iter().flat_map(|&ell| Level::siegel(ell)));
        let mut earlier = None;
        let mut sides = 1.0;
        if !hilbert.is_empty() {
            let evaluator = Evaluator::new(surface);
            let (found, detection) = self.timed(|| evaluator.real_multiplication(cancel));
            let found = found?.ok_or("no real multiplication")?;
            sides += f64::from(found.radicand().is_some());
            levels.extend(hilbert.iter().flat_map(|&ell| found.levels(ell).pop()));
            // The first Hilbert level comes with the proof.
            let (equations, first) = self.timed(|| evaluator.evaluate(&levels[0], cancel));
            earlier = Some(equations?);
            self.record(format!("the proof for {text}"), detection + first, || {
                let level = estimate(surface, &levels[0]).cpu_seconds;
                sides * level + found.proof_seconds().unwrap_or(0.0)
            });
        }
        for level in &levels {
            let cost = || sides * estimate(surface, level).cpu_seconds;
            if cost() <= LONG_FACTOR * self.most_seconds {
                let evaluator = Evaluator::continuing(surface, earlier.iter());
                let (equations, seconds) = self.timed(|| evaluator.evaluate(level, cancel));
                equations?;
                self.record(format!("{level} of {text}"), seconds, cost);
            }
        }
        Ok(())
    }
}
