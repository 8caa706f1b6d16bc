//! From a curve to its L-function.

use std::fmt;

use g2euler_genus2::{Cancel, Row, Surface};
use g2euler_lfunction::{Accuracy, Coefficients, MOST_TERMS, Plan, Series, SmallFactors, Values};
use rug::Integer;
use rug::ops::Pow;

use crate::conductor::BadPrimes;
use crate::questions::{Backend, Consumer, JobInput, Session};
use crate::{Conductor, Error, Machine, Options};

const MOST_DIGITS: u32 = 100;
const MOST_HEIGHT: f64 = 200.0;

/// Each takes eight bytes.
const MOST_COEFFICIENTS: u64 = 1_000_000_000;

/// Where the values are too small for the usual precision, it is raised by these many bits in turn.
const SPARE_BITS: [u32; 5] = [0, 6, 16, 32, 80];

/// What is wanted of an L-function. Each is the flag of the same name of `g2euler lfunction`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wanted {
    /// Significant digits.
    pub digits: u32,
    /// Of the zeros.
    pub height: Option<f64>,
    /// How many Dirichlet coefficients.
    pub coefficients: u64,
}

impl Default for Wanted {
    fn default() -> Self {
        Self {
            digits: 15,
            height: None,
            coefficients: 0,
        }
    }
}

/// It assumes the functional equation, which has passed a numerical test. Real numbers are in
/// decimal, and every digit is right but for one unit in the last.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LFunction {
    pub conductor: Conductor,
    pub root_number: i8,
    pub analytic_rank: u32,
    /// False where the rank is only an upper bound: the lower derivatives are zero within their error.
    pub rank_proven: bool,
    /// L⁽ʳ⁾(1)/r!, with the centre at 1.
    pub leading_coefficient: String,
    /// The ordinates γ with 0 < γ ≤ the height, ascending.
    pub zeros: Vec<String>,
    /// Whether it was shown that none is missing.
    pub zeros_complete: bool,
    /// Points (t, Z(t)) up to the height, where Z is real and |Z(t)| = |L(1 + it)|. They are for drawing.
    pub graph: Vec<(f64, f64)>,
    /// From a₁ on.
    pub coefficients: Vec<i64>,
}

/// A curve whose L-function is wanted. A back end counts its primes, and this process sums the series.
pub struct LFunctionQuestion {
    /// The job for the Euler factors. Its surface must stay as it is, and the question sets its primes.
    pub input: JobInput,
    wanted: Wanted,
    bad: BadPrimes,
    /// That of the L-function.
    conductor: Integer,
    attempt: usize,
    plan: Plan,
    /// Made when the first rows come.
    factors: Option<Factors>,
    bad_rows: Vec<Row>,
}

/// What is kept of the rows.
struct Factors {
    small: SmallFactors,
    /// The norm and a1 of each prime.
    linear: Vec<(u64, i64)>,
    printed: Coefficients,
}

impl<B: Backend> Session<'_, B> {
    /// Counts and sums, again with more primes if the precision falls short. `on_found` sees the
    /// result before the back end stores it, so that a failure to store does not lose it.
    pub async fn l_function<E: From<Error>>(
        &self,
        mut question: LFunctionQuestion,
        on_found: impl FnOnce(&JobInput, &LFunction) -> Result<(), E>,
    ) -> Result<LFunction, E> {
        question.input.options.max_cpu_days = question.days_for_job()?;
        loop {
            question.choose_primes()?;
            let inputs = [question.input.clone()];
            let job = self.factors(&inputs, &mut question).await?;
            self.caller.monitor.announce("summing the L-function");
            if let Some(found) = question.finish(&self.caller.machine, &self.caller.cancel)? {
                on_found(&question.input, &found)?;
                if let (Some(backend), Some(job)) = (&self.backend, job) {
                    backend.save(job, &found, question.wanted).await?;
                }
                return Ok(found);
            }
        }
    }
}

impl LFunctionQuestion {
    /// Finds the conductor, which needs no back end.
    pub fn new(
        label: String,
        surface: Surface,
        wanted: Wanted,
        options: Options,
        cancel: &Cancel,
    ) -> Result<Self, Error> {
        let is_in_range = |height| 0.0 < height && height <= MOST_HEIGHT;
        if !(1..=MOST_DIGITS).contains(&wanted.digits) || !wanted.height.is_none_or(is_in_range) {
            return Err(Error::BadInput(format!(
                "the digits are from 1 to {MOST_DIGITS}, and the height is above 0 and at most {MOST_HEIGHT}"
            )));
        }
        if wanted.coefficients > MOST_COEFFICIENTS {
            let message = format!("at most {MOST_COEFFICIENTS} coefficients can be printed");
            return Err(Error::BadInput(message));
        }
        let bad = BadPrimes::of_curve(&surface, &options)?;
        let conductor = bad.exponents(&surface, cancel)?.known()?.clone();
        let field = surface.field().discriminant(options.factoring());
        let field = field.ok_or_else(|| {
            Error::Failed("the discriminant of the field is too hard to factor".into())
        })?;
        let conductor = conductor * field.pow(4);
        let primes = bad.to_count(&surface)?;
        Ok(Self {
            plan: plan(&surface, &conductor, wanted, 0),
            input: JobInput::new(label, surface, primes, options),
            wanted,
            bad,
            conductor,
            attempt: 0,
            factors: None,
            bad_rows: Vec::new(),
        })
    }

    fn terms(&self) -> u64 {
        self.plan.terms().max(self.wanted.coefficients)
    }

    fn largest_norm(&self) -> u64 {
        self.plan.largest_norm().max(self.wanted.coefficients)
    }

    /// What the summing leaves of the user's limit.
    fn days_for_job(&self) -> Result<f64, Error> {
        let max_cpu_days = self.input.options.max_cpu_days;
        let own = self.plan.cpu_seconds() / 86_400.0;
        if (0.0..own).contains(&max_cpu_days) {
            return Err(Error::BadInput(format!(
                "summing the L-function is estimated at {own:.1e} CPU days, above the limit of {max_cpu_days}"
            )));
        }
        Ok(((max_cpu_days - own) * 1e9).floor() / 1e9)
    }

    /// Gives the job the primes that the series needs. It is an error if they are past the limit.
    pub fn choose_primes(&mut self) -> Result<(), Error> {
        if self.terms() > MOST_TERMS {
            return Err(Error::BadInput(format!(
                "the L-function has the conductor {:.2e}, and needs more than the limit of \
                 {MOST_TERMS} terms; fewer digits or a lower height need fewer",
                self.conductor.to_f64()
            )));
        }
        // A field may have no prime of so small a norm.
        let others = format!("2,2..{}", self.largest_norm());
        self.input.primes = self.bad.with(&others, &self.input.surface)?;
        Ok(())
    }

    /// `None` means that more precision is needed: start again from [`Self::choose_primes`].
    fn finish(&mut self, machine: &Machine, cancel: &Cancel) -> Result<Option<LFunction>, Error> {
        use g2euler_lfunction::Error::{Cancelled, FunctionalEquation, Precision};
        let rows = std::mem::take(&mut self.bad_rows);
        let factors = self.factors.take();
        let factors = factors.ok_or_else(|| Error::Failed("no rows came".into()))?;
        let series = Series::new(&self.plan, factors.small);
        let evaluate = || {
            let mut moments = series.smooth(1..self.plan.terms() + 1, cancel)?;
            for primes in factors.linear.chunks(1 << 20) {
                moments.add(&series.rough(primes, cancel)?);
            }
            self.plan.evaluate(&moments, cancel)
        };
        match machine.pool.install(evaluate) {
            Ok(values) => self.result(values, rows, &factors.printed).map(Some),
            Err(Precision) if self.attempt + 1 < SPARE_BITS.len() => {
                self.attempt += 1;
                self.plan = plan(
                    &self.input.surface,
                    &self.conductor,
                    self.wanted,
                    self.attempt,
                );
                Ok(None)
            }
            Err(Cancelled) => Err(Error::Cancelled),
            Err(error @ FunctionalEquation) => Err(Error::Failed(format!(
                "{error}, for the conductor {}. So an Euler factor or the conductor is wrong: \
                 check any that you gave, run `g2euler verify`, and otherwise please report it",
                self.conductor
            ))),
            Err(error) => Err(Error::Failed(error.to_string())),
        }
    }

    fn result(
        &self,
        values: Values,
        rows: Vec<Row>,
        all: &Coefficients,
    ) -> Result<LFunction, Error> {
        let mut conductor = self.bad.conductor(rows);
        share_sign(values.root_number, &mut conductor.rows)?;
        Ok(LFunction {
            conductor,
            root_number: values.root_number,
            analytic_rank: values.rank,
            // The sign −1 makes L(1) zero, and nothing shows a further zero to be exact.
            rank_proven: values.rank <= 1,
            leading_coefficient: values.leading_coefficient,
            zeros: values.zeros,
            zeros_complete: values.zeros_complete,
            graph: values.graph,
            coefficients: all.as_slice()[..self.wanted.coefficients as usize].to_vec(),
        })
    }
}

impl Consumer for LFunctionQuestion {
    type Error = Error;

    fn rows(&mut self, rows: Vec<Row>) -> Result<(), Error> {
        let largest_norm = self.largest_norm();
        let all = self.factors.get_or_insert_with(|| Factors {
            small: SmallFactors::new(&self.plan),
            linear: Vec::new(),
            printed: Coefficients::new(self.wanted.coefficients),
        });
        for row in rows {
            match &row.euler_factor {
                Some(factor) => {
                    all.printed.include(&row.norm, factor);
                    let factor = Vec::from_iter(factor.iter().map(Integer::to_i64_wrapping));
                    let norm = row.norm.to_u64().unwrap_or(u64::MAX);
                    all.small.include(norm, &factor);
                    all.linear.extend(factor.get(1).map(|&a1| (norm, a1)));
                }
                None if row.norm > largest_norm => {}
                None => {
                    return Err(Error::Failed(format!(
                        "the Euler factor at {} is not known, since {}; --bad-factors takes it",
                        row.label(),
                        row.reason.as_deref().unwrap_or_default()
                    )));
                }
            }
            self.bad_rows.extend(self.bad.contains(&row).then_some(row));
        }
        Ok(())
    }
}

fn plan(surface: &Surface, conductor: &Integer, wanted: Wanted, attempt: usize) -> Plan {
    let accuracy = Accuracy {
        digits: wanted.digits,
        height: wanted.height.unwrap_or(0.0),
        spare_bits: SPARE_BITS[attempt],
    };
    Plan::new(conductor, surface.field().degree() as u32, accuracy)
}

/// The global sign is the product of the local ones, since each infinite place gives (−1)². That
/// checks them all, or tells the last one.
fn share_sign(global: i8, rows: &mut [Row]) -> Result<(), Error> {
    let rest = global
        * rows
            .iter()
            .filter_map(|row| row.root_number)
            .product::<i8>();
    let mut unknown = rows.iter_mut().filter(|row| row.root_number.is_none());
    match (unknown.next(), unknown.next()) {
        (Some(only), None) => only.root_number = Some(rest),
        (None, _) if rest != 1 => {
            return Err(Error::Failed(
                "the sign of the functional equation is not the product of the local root \
                 numbers: please report it"
                    .into(),
            ));
        }
        _ => {}
    }
    Ok(())
}

/// As `--dry-run` prints it, before the plan of the job.
impl fmt::Display for LFunctionQuestion {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (conductor, terms, seconds) = (&self.conductor, self.terms(), self.plan.cpu_seconds());
        write!(
            out,
            "the L-function has the conductor {conductor}, and needs {terms} terms\n\
             summing them: {seconds:.1} s of CPU time; their Euler factors:"
        )
    }
}
