//! Which steps a prime needs, given those that are finished.

use g2euler_genus2::{Cancel, PrimeIdeal, ReducedCurve, Surface};
use g2euler_modeq::Level;
use g2euler_reduction::Local;
use g2euler_search::{Found, SearchError, herds};

use super::{Next, Output, Step, Work};
use crate::action::Action;
use crate::knowledge::{Knowledge, Symmetry};
use crate::planner::{Costs, Reserve, Strategy};
use crate::prime::{needs_more_levels, row};
use crate::{CountError, Options, Plan};

/// A search longer than this is cut into herds, which cost more in all but can be spread and kept.
const HERD_SECONDS: f64 = 120.0;

/// The most herds to offer at once, as a share of the expected number, and as a count.
const OPEN_HERDS: (u64, std::ops::RangeInclusive<u64>) = (4, 4..=4096);

/// The steps that `prime` still needs, given the outputs of the `finished` ones; or else its row.
pub fn next_steps(
    surface: &Surface,
    prime: &PrimeIdeal,
    plan: &Plan,
    options: &Options,
    finished: &[(Step, Vec<u8>)],
) -> Result<Next, CountError> {
    let cancel = &Cancel::default();
    let (curve, same_model) = match g2euler_reduction::reduce(surface, prime, cancel)? {
        Local::Settled(row) => return Ok(Next::Done(row)),
        Local::Smooth { curve, same_model } => (curve, same_model),
    };
    let schedule = Schedule {
        curve: &curve,
        costs: Costs::new(&curve.field),
        options,
        finished,
    };
    let levels = if same_model {
        plan.levels()
    } else {
        Vec::new()
    };
    let symmetry = match schedule.symmetry(&levels)? {
        Progress::Ready(symmetry) => symmetry,
        Progress::Needs(steps) => return Ok(Next::Steps(steps)),
    };
    let reserve = Reserve::beyond(surface, &levels, options);
    let mut strategy = Strategy::new(&curve.field, symmetry, &levels, reserve.as_ref(), options);
    loop {
        let pending = schedule.levels(&mut strategy)?;
        if pending.is_empty() && strategy.reconsider() {
            continue;
        }
        let progress = if pending.is_empty() {
            schedule.search(&strategy)?
        } else {
            Progress::Needs(pending)
        };
        match progress {
            Progress::Needs(steps) => return Ok(Next::Steps(steps)),
            Progress::Ready(Err(Failure {
                needs_more_levels: true,
                ..
            })) if strategy.insist() => {}
            Progress::Ready(result) => {
                let result = result.map_err(|failure| failure.reason);
                return Ok(Next::Done(row(
                    prime,
                    surface.up_to_twist(),
                    result,
                    &strategy.knowledge,
                )));
            }
        }
    }
}

/// A power of an ideal is of no use if the level of that ideal turns out to have no root.
fn waits_for_its_prime(action: &Action, pending: &[Step]) -> bool {
    action.level().is_some_and(|level| {
        let mut levels = pending.iter().filter_map(Step::level);
        level.is_power() && levels.any(|other| other.shares_prime(level))
    })
}

enum Progress<T> {
    Ready(T),
    Needs(Vec<Step>),
}

struct Failure {
    reason: String,
    needs_more_levels: bool,
}

impl From<SearchError> for Failure {
    fn from(error: SearchError) -> Self {
        Self {
            reason: error.to_string(),
            needs_more_levels: needs_more_levels(&error),
        }
    }
}

struct Schedule<'a> {
    curve: &'a ReducedCurve,
    costs: Costs,
    options: &'a Options,
    finished: &'a [(Step, Vec<u8>)],
}

impl Schedule<'_> {
    fn output(&self, step: &Step) -> Result<Option<Output>, CountError> {
        let bytes = self
            .finished
            .iter()
            .find(|(done, _)| done.work == step.work)
            .map(|(_, bytes)| bytes);
        bytes
            .map(|bytes| serde_json::from_slice(bytes).map_err(|_| CountError::InvalidStep))
            .transpose()
    }

    fn learning(&self, action: &Action) -> Step {
        Step {
            work: Work::Learn(action.clone()),
            memory_bytes: self.costs.memory_bytes(action),
        }
    }

    /// The first Hilbert level goes alone: its equations decide which other steps are of use.
    fn symmetry(&self, levels: &[Level]) -> Result<Progress<Symmetry>, CountError> {
        let mut actions = levels.iter().cloned().map(Action::Elkies);
        let Some(action) = actions
            .find(|action| action.gives_root() && Strategy::is_possible(&self.costs, action))
        else {
            return Ok(Progress::Ready(Symmetry::General));
        };
        let step = self.learning(&action);
        match self.output(&step)? {
            None => Ok(Progress::Needs(vec![step])),
            Some(Output::Learnt { symmetry, .. }) => Ok(Progress::Ready(symmetry)),
            Some(_) => Err(CountError::InvalidStep),
        }
    }

    /// An unfinished step is taken to succeed, so that only work that is needed anyway starts.
    fn levels(&self, strategy: &mut Strategy) -> Result<Vec<Step>, CountError> {
        let mut pending = Vec::new();
        strategy.run(|action| match self.output(&self.learning(action))? {
            Some(Output::Learnt { fact, .. })
                if fact.as_ref().is_none_or(|fact| action.could_give(fact)) =>
            {
                Ok(fact)
            }
            Some(_) => Err(CountError::InvalidStep),
            None => {
                if !waits_for_its_prime(action, &pending) {
                    pending.push(self.learning(action));
                }
                Ok(Some(action.placeholder()))
            }
        })?;
        // The longest go first, so that the workers finish together.
        pending.reverse();
        Ok(pending)
    }

    fn search(&self, strategy: &Strategy) -> Result<Progress<Result<Found, Failure>>, CountError> {
        let (knowledge, estimate) = (&strategy.knowledge, strategy.search());
        if knowledge.symmetry == Symmetry::General && estimate.cpu_seconds > HERD_SECONDS {
            return Ok(self.herds(knowledge));
        }
        let work = Work::Search {
            symmetry: knowledge.symmetry,
            facts: knowledge.facts().collect(),
        };
        let step = Step {
            work,
            memory_bytes: estimate.memory_bytes,
        };
        let parse = |text: String| text.parse().map_err(|_| CountError::InvalidStep);
        match self.output(&step)? {
            None => Ok(Progress::Needs(vec![step])),
            Some(Output::Found { a1, a2, proven }) => Ok(Progress::Ready(Ok(Found {
                a1: parse(a1)?,
                a2: parse(a2)?,
                proven,
            }))),
            Some(Output::Failed {
                reason,
                needs_more_levels,
            }) => Ok(Progress::Ready(Err(Failure {
                reason,
                needs_more_levels,
            }))),
            Some(Output::Learnt { .. }) => Err(CountError::InvalidStep),
        }
    }

    fn herds(&self, knowledge: &Knowledge) -> Progress<Result<Found, Failure>> {
        let own: Vec<_> = knowledge.facts().collect();
        let mut done = std::collections::BTreeMap::new();
        for (step, output) in self.finished {
            if let Work::Herd { facts, index } = &step.work
                && *facts == own
            {
                done.insert(*index, &output[..]);
            }
        }
        let outputs: Vec<_> = done.values().copied().collect();
        let estimate = herds::estimate(&self.curve.field, knowledge.congruences());
        match herds::merge(
            self.curve,
            knowledge.congruences(),
            &outputs,
            &self.options.limits(),
            &Cancel::default(),
        ) {
            Ok(Some(found)) => Progress::Ready(Ok(found)),
            Err(error) => Progress::Ready(Err(error.into())),
            Ok(None) if outputs.len() as u64 >= estimate.most_herds => {
                Progress::Ready(Err(SearchError::NoCandidate.into()))
            }
            Ok(None) => {
                let (share, counts) = OPEN_HERDS;
                let open = (0..)
                    .filter(|index| !done.contains_key(index))
                    .take((estimate.herds / share).clamp(*counts.start(), *counts.end()) as usize);
                Progress::Needs(
                    open.map(|index| Step {
                        work: Work::Herd {
                            facts: own.clone(),
                            index,
                        },
                        memory_bytes: 16 << 20,
                    })
                    .collect(),
                )
            }
        }
    }
}
