//! The group law of the Jacobian of y² = f, and a table for baby steps in any group.
//!
//! A class is a [`Mumford`] pair. The formulas are written once, in [`law`], for any arithmetic.
//! [`GenericLaw`] applies them over a ring, and says where they fail. [`Group`] completes them over
//! a finite field.

pub mod cantor;
mod generic;
mod group;
pub mod law;
mod mumford;
pub mod table;

pub use generic::{GenericLaw, NotAUnit, positive_multiple};
pub use group::{Group, Point, curve_points};
pub use mumford::{Mumford, remainder};
