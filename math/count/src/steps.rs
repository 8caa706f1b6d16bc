//! One hard prime as separate steps, which different workers can run and a store can keep.

use g2euler_genus2::{Cancel, Cancelled, LocalFactor, PrimeIdeal, Surface};
use g2euler_modeq::{Equations, Level};
use g2euler_reduction::Local;
use g2euler_search::{Congruence, Found, SearchError};
use serde::{Deserialize, Serialize};

use crate::planner::{Action, Costs, Strategy};
use crate::prime::{GoodPrime, INSISTING_SECONDS};
use crate::{CountError, Options, Plan};

/// A congruence as it is stored: the modulus and the residues.
type Stored = (u64, Vec<(u64, u64)>);

/// A part of the work at one prime.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    work: Work,
    memory_bytes: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Work {
    Congruence(Action),
    Search(Vec<Stored>),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Output {
    Congruence(Option<Stored>),
    Found {
        a1: String,
        a2: String,
        proven: bool,
    },
    Ambiguous(String),
    Failed(String),
}

/// What a prime needs now.
#[derive(Clone, Debug)]
pub enum Next {
    /// All of these, in any order or at once.
    Steps(Vec<Step>),
    Done(LocalFactor),
}

impl Step {
    /// Names the work: steps of one prime with the same key give the same output.
    pub fn key(&self) -> String {
        match &self.work {
            Work::Congruence(action) => format!(
                "{}:{}",
                action.level_used().source.as_str(),
                action.modulus()
            ),
            Work::Search(congruences) => {
                let moduli: Vec<_> = congruences
                    .iter()
                    .map(|(modulus, residues)| format!("{modulus}/{}", residues.len()))
                    .collect();
                format!("search:{}", moduli.join(","))
            }
        }
    }

    /// The equations that it needs.
    pub fn level(&self) -> Option<Level> {
        match self.work {
            Work::Congruence(action) if action.needs_equations() => {
                Level::siegel(action.ell()).ok()
            }
            _ => None,
        }
    }

    pub fn memory_bytes(&self) -> u64 {
        self.memory_bytes
    }
}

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
    let good = GoodPrime {
        prime,
        curve: &curve,
        up_to_twist: surface.sextic().is_none(),
        equations: Vec::new(),
        cancel,
    };
    let output_of = |step: &Step| {
        let bytes = finished
            .iter()
            .find(|(done, _)| done.work == step.work)
            .map(|(_, bytes)| bytes);
        bytes
            .map(|bytes| {
                serde_json::from_slice::<Output>(bytes).map_err(|_| CountError::InvalidStep)
            })
            .transpose()
    };
    let levels: Vec<_> = plan
        .levels()
        .iter()
        .filter(|_| same_model)
        .map(Level::ell)
        .collect();
    let (costs, mut strategy) = (
        Costs::new(&curve.field),
        Strategy::new(&curve.field, &levels, options),
    );
    loop {
        // An unfinished step is taken to succeed, so that only work that is needed anyway starts.
        let mut pending = Vec::new();
        strategy.run(|action| {
            let step = Step {
                work: Work::Congruence(action),
                memory_bytes: costs.memory_bytes(action),
            };
            match output_of(&step)? {
                Some(Output::Congruence(stored)) => Ok(stored.as_ref().map(restore)),
                Some(_) => Err(CountError::InvalidStep),
                None => {
                    pending.push(step);
                    Ok(Some(action.placeholder()))
                }
            }
        })?;
        if !pending.is_empty() {
            pending.reverse();
            return Ok(Next::Steps(pending));
        }
        let congruences = strategy
            .knowledge
            .congruences()
            .iter()
            .cloned()
            .map(store)
            .collect();
        let search = Step {
            work: Work::Search(congruences),
            memory_bytes: strategy.search().memory_bytes,
        };
        let result = match output_of(&search)? {
            None => return Ok(Next::Steps(vec![search])),
            Some(Output::Congruence(_)) => return Err(CountError::InvalidStep),
            Some(Output::Ambiguous(_)) if strategy.insist(INSISTING_SECONDS) => continue,
            Some(Output::Ambiguous(reason) | Output::Failed(reason)) => Err(reason),
            Some(Output::Found { a1, a2, proven }) => {
                let parse = |text: String| text.parse().map_err(|_| CountError::InvalidStep);
                Ok(Found {
                    a1: parse(a1)?,
                    a2: parse(a2)?,
                    proven,
                })
            }
        };
        return Ok(Next::Done(good.row(result, &strategy.knowledge)));
    }
}

/// Runs a step, with the equations of its level if it has one, and returns its output.
pub fn run_step(
    surface: &Surface,
    prime: &PrimeIdeal,
    step: &Step,
    equations: Option<&Equations>,
    options: &Options,
    cancel: &Cancel,
) -> Result<Vec<u8>, CountError> {
    let Local::Smooth { curve, same_model } = g2euler_reduction::reduce(surface, prime, cancel)?
    else {
        return Err(CountError::InvalidStep);
    };
    let output = match &step.work {
        Work::Congruence(action) if !Strategy::is_possible(&curve.field, *action) => {
            return Err(CountError::InvalidStep);
        }
        Work::Congruence(action) => {
            let reduce = |equations: &Equations| {
                Some((
                    equations.level().ell(),
                    equations.reduce(std::slice::from_ref(prime)).pop()??,
                ))
            };
            let equations = equations
                .filter(|_| same_model)
                .and_then(reduce)
                .into_iter()
                .collect();
            let good = GoodPrime {
                prime,
                curve: &curve,
                up_to_twist: false,
                equations,
                cancel,
            };
            Output::Congruence(good.perform(*action)?.map(store))
        }
        Work::Search(stored) => {
            let congruences: Vec<_> = stored.iter().map(restore).collect();
            match g2euler_search::find(&curve, &congruences, &options.limits(), cancel) {
                Ok(Found { a1, a2, proven }) => Output::Found {
                    a1: a1.to_string(),
                    a2: a2.to_string(),
                    proven,
                },
                Err(SearchError::Cancelled) => return Err(Cancelled.into()),
                Err(error @ SearchError::Ambiguous(_)) => Output::Ambiguous(error.to_string()),
                Err(error) => Output::Failed(error.to_string()),
            }
        }
    };
    serde_json::to_vec(&output).map_err(|_| CountError::InvalidStep)
}

fn store(congruence: Congruence) -> Stored {
    (congruence.modulus, congruence.residues)
}

fn restore((modulus, residues): &Stored) -> Congruence {
    Congruence {
        modulus: *modulus,
        residues: residues.clone(),
    }
}
