//! Periods, theta values and modular equations (docs/equations.md).
//!
//! An [`Evaluator`] turns a surface and a [`Level`] into exact [`Equations`], once, in characteristic
//! zero. [`Equations::reduce`] then gives the isogenous curves at any prime.

mod content;
mod covariants;
mod embeddings;
mod equations;
mod error;
mod estimate;
mod evaluator;
mod family;
mod igusa;
mod kernels;
mod lattice;
mod level;
mod matrix;
mod model;
mod multiplication;
mod periods;
mod place;
mod reduction;
mod roots;
mod shape;
mod theta;
mod tree;

pub use equations::{Equations, FormatError, ReducedEquations};
pub use error::EvaluationError;
pub use estimate::{Estimate, estimate};
pub use evaluator::Evaluator;
pub use igusa::IgusaEquations;
pub use level::{Beta, Level, LevelError, LevelKind};
pub use multiplication::RealMultiplication;
