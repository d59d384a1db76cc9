//! The just-in-time compiler, and its cache of compiled regions.
//!
//! [`Jit::compile`] takes a region through the whole pipeline: it is [constructed](crate::construct),
//! [optimised](crate::passes), [lowered](crate::lower) and given to the [`backend`].
//! [`Jit::enter`] runs it, and then asks [`invalidation`] whether to keep it.
//!
//! A *region* is a loop or a procedure, with all that it calls, and its machine code is a *unit*.
//! `policy/attempt.rs` decides when to compile one and when to enter it.

#![allow(unsafe_code)]

mod backend;
mod invalidation;

use std::cell::UnsafeCell;
use std::collections::HashMap;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use backend::Backend;
use comm_vm::Limits;
use comm_vm::tier::Handle;
use invalidation::{CachedUnit, Fate};

use crate::branches::BranchProfile;
use crate::construct::{DeoptHistory, Graphs, Inputs, build};
use crate::dump::optimize_and_dump;
use crate::lower::Environment;
use crate::options::Options;
use crate::passes::optimize;
use crate::regions::{Region, RegionMap};
use crate::runtime::Exchange;
use crate::unit::{Exit, Unit};

pub(crate) struct Jit<'r> {
    regions: &'r RegionMap,
    pub branches: BranchProfile,
    /// Whether the code counts its steps.
    is_metered: bool,
    /// [`Limits::position`], which the code writes to.
    position: Option<Arc<AtomicUsize>>,
    backend: Backend,
    /// The struct through which machine code and Rust pass values. The code holds its address, so
    /// it must not move.
    exchange: Box<UnsafeCell<Exchange>>,
    /// By the address at which a region is entered.
    cache: HashMap<usize, CachedUnit>,
    /// For each address, whether it is in the cache. The interpreter's loop asks at every step, and
    /// this needs no hash.
    has_entry: Vec<bool>,
    /// What went wrong with earlier code for each region, by the address at which the region
    /// starts.
    histories: HashMap<usize, DeoptHistory>,
    sizes: HashMap<Region, Option<usize>>,
    /// The backend has refused a function, and is given no more.
    has_failed: bool,
}

impl<'r> Jit<'r> {
    /// Fails with the reason why this host cannot run machine code.
    pub fn new(regions: &'r RegionMap, options: &Options, limits: &Limits) -> Result<Self, String> {
        Ok(Self {
            backend: Backend::new()?,
            regions,
            branches: BranchProfile::new(&regions.module),
            is_metered: options.count_steps || limits.steps.is_some() || limits.interrupt.is_some(),
            position: limits.position.clone(),
            exchange: Box::default(),
            cache: HashMap::new(),
            // A run that has ended stands one past the last instruction.
            has_entry: vec![false; regions.module.code.len() + 1],
            histories: HashMap::new(),
            sizes: HashMap::new(),
            has_failed: false,
        })
    }

    pub fn has_entry(&self, address: usize) -> bool {
        self.has_entry[address]
    }

    pub fn wants_compiling(&self, address: usize) -> bool {
        !self.has_failed && !self.has_entry(address)
    }

    /// [`RegionMap::size_of`], remembered.
    pub fn size_of(&mut self, region: &Region) -> Option<usize> {
        let size = self.sizes.entry(region.clone());
        *size.or_insert_with(|| self.regions.size_of(region))
    }

    /// Compiles the region at the machine's address. Returns the number of routines in it.
    /// Their graphs are added to `dump`, if there is one.
    pub fn compile(
        &mut self,
        machine: &Handle<'_>,
        region: Region,
        dump: Option<&mut String>,
    ) -> Result<usize, String> {
        let graphs = self.optimized_graphs(machine, &region, dump);
        let routines = usize::from(graphs.root.is_some()) + graphs.procedures.len();
        let environment = Environment {
            module: &self.regions.module,
            is_metered: self.is_metered,
            exchange: self.exchange.get(),
            position: self.position.as_deref(),
        };
        let compiled = self.backend.compile(&environment, &region, &graphs);
        self.has_failed |= compiled.is_err();
        let code = compiled?;

        let specialization = self.histories[&region.start(self.regions)].specialization;
        let unit = Unit {
            region,
            function: code.function,
            layout: code.layout,
            entry_guards: graphs.entry_guards,
            arrays: graphs.arrays,
            assumptions: graphs.assumptions,
            longest_unchecked_run: graphs.instructions as u64 + 1,
        };
        let cached = CachedUnit::new(unit, specialization, machine);
        self.cache.insert(machine.pc(), cached);
        self.has_entry[machine.pc()] = true;
        Ok(routines)
    }

    fn optimized_graphs(
        &mut self,
        machine: &Handle<'_>,
        region: &Region,
        dump: Option<&mut String>,
    ) -> Graphs {
        let start = region.start(self.regions);
        let history = self.histories.entry(start).or_default();
        let inputs = Inputs {
            regions: self.regions,
            machine,
            branches: &self.branches,
            is_metered: self.is_metered,
        };
        let mut graphs = build(inputs, region, history);
        history.compilations += 1;
        let failed = &history.failed_speculations;
        if let Some(text) = dump {
            optimize_and_dump(&mut graphs, failed, &self.regions.module, region, text);
        } else {
            for graph in graphs.root.iter_mut().chain(graphs.procedures.values_mut()) {
                optimize(graph, failed);
            }
        }
        graphs
    }

    /// Runs the region at the machine's address, unless the machine's state rules that out.
    pub fn enter(&mut self, machine: &mut Handle<'_>, output: &mut dyn Write) -> Option<Exit> {
        let address = machine.pc();
        let cached = self.cache.get_mut(&address)?;
        if !cached.assumptions_hold(machine) {
            self.discard(address);
            return None;
        }
        // SAFETY: `self` keeps the code alive, and serves one machine. The assumptions were just checked.
        let outcome = unsafe { cached.unit.run(self.exchange.get(), machine, output) };
        let start = cached.unit.region.start(self.regions);
        let history = self.histories.entry(start).or_default();
        let fate = match outcome {
            Ok(exit) => cached.after_exit(exit, history),
            Err(refusal) => cached.after_refusal(refusal, history),
        };
        if fate == Fate::Discard {
            self.discard(address);
        }
        outcome.ok()
    }

    fn discard(&mut self, address: usize) {
        self.cache.remove(&address);
        self.has_entry[address] = false;
    }
}
