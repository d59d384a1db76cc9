//! Runs a program on its syntax tree, by the rules of operational semantics in the lecture notes.
//! *Big-step* rules take a statement straight to its final state, and *small-step* rules rewrite
//! the program a little at a time.
//!
//! Each rule stands as a comment above its code, written `premises  ⟹  conclusion`. Read `expression`
//! first, then `big_step` and `small_step`. IMP's finer steps are in `reduce`, and `threads` and
//! `lambda` have rules of their own, and `normal` reduces λ-terms by substitution.
//! `subject` picks among them, and `store` is the state `η`.

pub(crate) mod arithmetic;
pub(crate) mod big_step;
pub(crate) mod code;
pub(crate) mod configuration;
pub(crate) mod derivation;
pub(crate) mod expression;
pub(crate) mod lambda;
pub(crate) mod layers;
pub(crate) mod layout;
pub(crate) mod normal;
pub(crate) mod outcome;
pub(crate) mod reduce;
pub(crate) mod rule_names;
pub(crate) mod setup;
pub(crate) mod small_step;
pub(crate) mod store;
pub(crate) mod strategy;
pub(crate) mod subject;
pub(crate) mod summary;
pub(crate) mod threads;
