//! The lecture notes' rules, run on the syntax tree.

pub(crate) mod arithmetic;
pub(crate) mod big_step;
pub(crate) mod configuration;
pub(crate) mod derivation;
pub(crate) mod expression;
pub(crate) mod lambda;
pub(crate) mod outcome;
pub(crate) mod reduce;
pub(crate) mod setup;
pub(crate) mod small_step;
pub(crate) mod store;
pub(crate) mod subject;
pub(crate) mod threads;
