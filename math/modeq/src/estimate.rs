//! What an evaluation will cost, without doing it.

use g2euler_genus2::{Cancel, Surface};

use crate::Level;
use crate::covariants::WEIGHTS;
use crate::embeddings::Embedding;
use crate::equations::POLYNOMIALS;
use crate::model::Model;

/// The predicted cost of one evaluation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// On the machine of docs/performance.md.
    pub cpu_seconds: f64,
    pub memory_bytes: u64,
    pub stored_bytes: u64,
}

/// log₂ of the usual |u| at a level of degree 1: the size of the modular forms, at weight 4.
fn height(model: &Model, embedding: &Embedding) -> f64 {
    let [i2, i4, i6, i10] = model.invariants(embedding, 128);
    let forms = [
        (i4.shifted(-2), WEIGHTS[1]),
        ((&i2 * &i4 - i6 * 3).shifted(-3), WEIGHTS[2]),
        (i10.clone(), WEIGHTS[3]),
        (i2 * i10, 6),
    ];
    forms
        .iter()
        .map(|(form, weight)| 2.0 * form.log2_upper() / f64::from(*weight))
        .fold(0.0, f64::max)
}

/// The cost of evaluating `level`, to within a factor of about 2. It takes microseconds over Q.
pub fn estimate(surface: &Surface, level: &Level) -> Estimate {
    let model = Model::new(surface);
    let degree = level.degree() as f64;
    let isogeny_degree = level
        .beta()
        .map_or(f64::from(level.ell()).powi(2), |beta| beta.norm() as f64);
    let (mut cpu_seconds, mut largest_bits) = (0.0, 0.0f64);
    for embedding in Embedding::all(model.polynomial(), &Cancel::default()).unwrap_or_default() {
        let bits = degree * (height(&model, &embedding) + 2.0 * isogeny_degree.log2()) + 200.0;
        let lattices = if embedding.is_real {
            degree / 2.0
        } else {
            degree
        } + 10.0;
        cpu_seconds += 0.02 + lattices * 3e-3 * (bits / 3500.0).powf(1.5);
        largest_bits = largest_bits.max(bits);
    }
    let stored = (POLYNOMIALS * surface.field().degree()) as f64 * degree * largest_bits / 16.0;
    Estimate {
        cpu_seconds,
        memory_bytes: (2e7 + 10.0 * stored) as u64,
        stored_bytes: stored as u64,
    }
}
