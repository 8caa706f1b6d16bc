//! The expected cost of a job's primes, size by size.

use g2euler_finite::{Field, ResidueField};
use g2euler_genus2::{PrimeIdeal, PrimeSet, Surface};
use g2euler_modeq::{Level, RealMultiplication};
use rug::Integer;
use serde::{Deserialize, Serialize};

use super::trials::Trials;
use super::{Reserve, Strategy};
use crate::action::{Action, is_cyclic};
use crate::knowledge::Symmetry;
use crate::real_order::RealOrder;
use crate::{Options, dense};

/// Reducing the curve, and making a row.
const SECONDS_FOR_EACH_PRIME: f64 = 5e-6;

/// Jobs of at most this many primes are looked at prime by prime.
const FEW_PRIMES: f64 = 200.0;

/// The primes of a job.
pub(super) struct Workload<'a> {
    surface: &'a Surface,
    /// How many there are for each number of bits of the norm.
    histogram: Vec<(u32, f64)>,
    /// Where they are few: those at which the model is smooth. The others are quick at any size.
    smooth: Option<Vec<PrimeIdeal>>,
}

/// Primes that cost the same.
struct Group {
    field: ResidueField,
    symmetry: Symmetry,
    count: f64,
}

/// What each prime of one size is expected to take.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SizeClass {
    pub bits: u32,
    pub count: f64,
    pub seconds: f64,
    pub memory_bytes: u64,
    /// Every action that some trial took.
    pub actions: Vec<Action>,
}

impl<'a> Workload<'a> {
    pub(super) fn new(surface: &'a Surface, primes: &PrimeSet) -> Self {
        let histogram = primes.histogram(surface.field());
        let few = histogram.iter().map(|(_, count)| count).sum::<f64>() <= FEW_PRIMES;
        let listed = few.then(|| {
            primes
                .iter(surface.field())
                .take(2 * FEW_PRIMES as usize)
                .collect::<Vec<_>>()
        });
        let Some(mut listed) = listed.filter(|listed| listed.len() < 2 * FEW_PRIMES as usize)
        else {
            return Self {
                surface,
                histogram,
                smooth: None,
            };
        };
        let bits = |prime: &PrimeIdeal| prime.norm().significant_bits();
        let histogram = listed
            .chunk_by(|a, b| bits(a) == bits(b))
            .map(|same| (bits(&same[0]), same.len() as f64))
            .collect();
        listed.retain(|prime| !surface.is_singular_at(prime));
        Self {
            surface,
            histogram,
            smooth: Some(listed),
        }
    }

    pub(super) fn forecast(
        &self,
        levels: &[Level],
        multiplication: Option<&RealMultiplication>,
        reserve: Option<&Reserve>,
        options: &Options,
    ) -> Vec<SizeClass> {
        // Workers know of the multiplication only through its equations.
        let multiplication = multiplication.filter(|_| levels.iter().any(is_cyclic));
        let class = |&(bits, count): &(u32, f64)| {
            let mut class = SizeClass {
                bits,
                count,
                seconds: SECONDS_FOR_EACH_PRIME,
                memory_bytes: 0,
                actions: Vec::new(),
            };
            if bits <= dense::most_bits(self.surface, levels.iter(), options) {
                (class.seconds, class.actions) = dense::forecast(bits, levels);
                return class;
            }
            for group in self.groups(bits, count, multiplication) {
                let start = Strategy::new(&group.field, group.symmetry, levels, reserve, options);
                class.add(&Trials::new(&start), group.count);
            }
            class
                .actions
                .sort_by_key(|action| (action.ell(), action.modulus()));
            class
        };
        self.histogram.iter().map(class).collect()
    }

    fn groups(
        &self,
        bits: u32,
        count: f64,
        multiplication: Option<&RealMultiplication>,
    ) -> Vec<Group> {
        let usual = multiplication.map_or(Symmetry::General, |found| Symmetry::Real {
            order: RealOrder::containing(found.discriminant()),
            proven: true,
        });
        let radicand = multiplication.and_then(RealMultiplication::radicand);
        let Some(smooth) = &self.smooth else {
            // Costs depend on the size of p alone, so it need not be prime.
            let field = ResidueField::prime((Integer::from(3) << bits.saturating_sub(2)) | 1u32);
            let symmetries = if radicand.is_some() {
                &[usual, Symmetry::Traceless { proven: true }][..]
            } else {
                &[usual]
            };
            return symmetries
                .iter()
                .map(|&symmetry| Group {
                    field: field.clone(),
                    symmetry,
                    count: count / symmetries.len() as f64,
                })
                .collect();
        };
        let mut groups: Vec<Group> = Vec::new();
        for prime in smooth
            .iter()
            .filter(|prime| prime.norm().significant_bits() == bits)
        {
            let field = prime.residue_field();
            let is_square = |residue: Vec<Integer>| {
                field
                    .general()
                    .is_square(&field.general().from_coordinates(&residue))
            };
            let swapped = radicand
                .and_then(|radicand| prime.reduce(radicand, Integer::ONE))
                .is_some_and(|residue| !is_square(residue));
            let symmetry = if swapped {
                Symmetry::Traceless { proven: true }
            } else {
                usual
            };
            match groups
                .iter_mut()
                .find(|group| group.symmetry == symmetry && group.field.degree() == field.degree())
            {
                Some(group) => group.count += 1.0,
                None => groups.push(Group {
                    field: field.clone(),
                    symmetry,
                    count: 1.0,
                }),
            }
        }
        groups
    }
}

impl SizeClass {
    pub(super) fn uses(&self, level: &Level) -> bool {
        self.actions
            .iter()
            .any(|action| action.level() == Some(level))
    }

    /// The actions by their source, such as `two_torsion 2, 16; schoof 3, 5; search`.
    pub(super) fn summary(&self) -> String {
        let mut sources: Vec<(&str, Vec<String>)> = Vec::new();
        for action in &self.actions {
            let (name, modulus) = (
                action.level_used().source.as_str(),
                action.modulus().to_string(),
            );
            match sources.iter_mut().find(|(source, _)| *source == name) {
                Some((_, moduli)) if moduli.contains(&modulus) => {}
                Some((_, moduli)) => moduli.push(modulus),
                None => sources.push((name, vec![modulus])),
            }
        }
        sources
            .iter()
            .map(|(source, moduli)| format!("{source} {}; ", moduli.join(", ")))
            .chain(["search".to_owned()])
            .collect()
    }

    fn add(&mut self, trials: &Trials, count: f64) {
        self.seconds += trials.mean_seconds * count / self.count;
        self.memory_bytes = self.memory_bytes.max(trials.memory_bytes);
        for action in &trials.actions {
            if !self.actions.contains(action) {
                self.actions.push(action.clone());
            }
        }
    }
}
