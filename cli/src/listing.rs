//! What is printed under one heading, and the jobs that it takes.

use g2euler_genus2::{InputError, LocalFactor, PrimeSet, Surface};
use g2euler_proto::v1;

use crate::failure::{Failure, Result};

/// Each lift is a surface and a job of its own.
const MAX_LIFTED_PRIMES: usize = 10_000;

pub(crate) struct Listing {
    pub(crate) label: String,
    pub(crate) surface: Surface,
    /// Those of the largest norm.
    pub(crate) norm_bits: u32,
    /// In the order of their primes.
    pub(crate) parts: Vec<Part>,
}

pub(crate) enum Part {
    Job(v1::SubmitRequest),
    /// A prime at which the surface lacks the multiplication that was claimed for it.
    Refuted(v1::Factor),
}

impl Listing {
    /// One job, which is `request` for this surface.
    pub(crate) fn whole(surface: Surface, norm_bits: u32, request: v1::SubmitRequest) -> Self {
        Self {
            label: request.label.clone(),
            parts: vec![Part::Job(for_surface(&surface, request))],
            surface,
            norm_bits,
        }
    }

    /// A job for the lift at each prime. Neighbours that need no lift share one.
    pub(crate) fn lifted(
        surface: Surface,
        discriminant: u64,
        mut request: v1::SubmitRequest,
    ) -> Result<Self> {
        let set = PrimeSet::parse(&std::mem::take(&mut request.primes), None, surface.field())?;
        let primes = Vec::from_iter(set.iter(surface.field()).take(MAX_LIFTED_PRIMES + 1));
        if primes.len() > MAX_LIFTED_PRIMES {
            return Err(Failure::BadInput(format!(
                "--rm takes at most {MAX_LIFTED_PRIMES} primes; a multiplication that the \
                 surface has over its own field is found without it"
            )));
        }
        let mut parts = Vec::new();
        for prime in &primes {
            let mut job = match surface.lifted_at(prime, discriminant) {
                Ok(lift) => for_surface(&lift, request.clone()),
                Err(error @ InputError::NoMultiplication(_)) => {
                    let row = LocalFactor::unknown(prime, error.to_string());
                    parts.push(Part::Refuted(v1::Factor::from(&row)));
                    continue;
                }
                Err(error) => return Err(error.into()),
            };
            match parts.last_mut() {
                Some(Part::Job(last)) if last.surface == job.surface => {
                    last.primes += &format!(",{}", prime.label());
                }
                _ => {
                    job.primes = prime.label();
                    parts.push(Part::Job(job));
                }
            }
        }
        Ok(Self {
            label: request.label,
            norm_bits: primes
                .last()
                .map_or(0, |last| last.norm().significant_bits()),
            surface,
            parts,
        })
    }

    pub(crate) fn requests(&self) -> impl Iterator<Item = &v1::SubmitRequest> {
        self.parts.iter().filter_map(|part| match part {
            Part::Job(request) => Some(request),
            Part::Refuted(_) => None,
        })
    }
}

fn for_surface(surface: &Surface, request: v1::SubmitRequest) -> v1::SubmitRequest {
    v1::SubmitRequest {
        surface: Some(v1::Surface {
            given_by: Some(v1::surface::GivenBy::Key(surface.key())),
            field: String::new(),
        }),
        ..request
    }
}
