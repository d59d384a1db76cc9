//! Lowering: from optimised graphs to one function of Cranelift's.
//!
//! Cranelift is the library that generates machine code. Each node becomes a few of its
//! instructions. A *guard*, a node that may fail, also gets a branch to a *side exit*, which
//! returns to the *host*, the Rust program around the code. Here is `s := s + 1`, where nothing is
//! known of `s`. Integers are stored doubled, so the 1 appears as 2.
//!
//! ```text
//!         v2 = iconst 2
//!         v3 = iadd v1, v2
//!         v4 = icmp slt v3, v1    ; a sum that fell has overflowed
//!         brif v4, exit, next
//! exit:   store v1, ram + 8       ; `s` goes back to its cell
//!         …                       ; the function returns this exit's number
//! ```
//!
//! A *region*, the loop or procedure that is compiled, shares the function with all the procedures
//! that it calls. A call stores its caller's variables in the machine's own frame and jumps, and a
//! return jumps back, so the host's stack never grows and an exit has nothing to unwind.
//!
//! [`blocks`] walks a graph, and [`nodes`] hands each node to the file for its kind.

mod blocks;
mod boxed;
mod calls;
mod comparisons;
mod division;
mod emit;
mod exits;
mod host;
mod layout;
mod memory;
mod nodes;
mod references;
mod residue;
mod small;
mod state;
mod tags;
mod wide;

use std::collections::{BTreeMap, HashMap};
use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use cranelift_frontend::FunctionBuilder;
use state::{Function, Routine};

use crate::construct::Graphs;
use crate::regions::Region;
use crate::runtime::Exchange;

pub(crate) use layout::{Layout, RETURNED, Site};
pub(crate) use state::Environment;

/// Fills `builder`'s function, which takes nothing and returns the number of the exit that it took.
pub(crate) fn lower(
    builder: &mut FunctionBuilder<'_>,
    environment: &Environment<'_>,
    region: &Region,
    graphs: &Graphs,
) -> Layout {
    let mut function = begin_function(builder, environment);
    function.declare_procedures(graphs);
    match region {
        Region::Code { code, .. } => {
            let root = graphs.root.as_ref().expect("code is built as the root");
            let routine = match environment.module.routine_at(code.start).procedure {
                None => Routine::Main,
                Some(_) => Routine::PartOfProcedure,
            };
            let start = function.builder.create_block();
            function.builder.ins().jump(start, &[]);
            function.layout.reach = root.reach;
            function.lower_graph(root, routine, start);
        }
        Region::Procedure(number) => function.enter_procedure(*number, &graphs.entry_guards),
    }
    for (&number, graph) in &graphs.procedures {
        let start = function.procedures[&number].start;
        function.lower_graph(graph, Routine::Procedure(number), start);
    }
    function.dispatch_returns(region);
    function.build_epilogue();
    function.builder.seal_all_blocks();
    function.layout
}

/// Emits the prologue, which reads what the host has put in the [`Exchange`], a struct that they
/// share.
fn begin_function<'f, 'm>(
    builder: &'m mut FunctionBuilder<'f>,
    environment: &'m Environment<'m>,
) -> Function<'f, 'm> {
    let entry = builder.create_block();
    builder.switch_to_block(entry);
    let exchange = builder.ins().iconst(I64, environment.exchange_address());
    let ram = load_field(builder, exchange, offset_of!(Exchange, ram));
    let limit = load_field(builder, exchange, offset_of!(Exchange, limit));
    let first_frame = load_field(builder, exchange, offset_of!(Exchange, frame));
    let first_fuel = load_field(builder, exchange, offset_of!(Exchange, fuel));

    let frame = builder.declare_var(I64);
    let fuel = builder.declare_var(I64);
    builder.def_var(frame, first_frame);
    builder.def_var(fuel, first_fuel);
    Function {
        frame,
        fuel,
        exit_number: builder.declare_var(I64),
        epilogue: builder.create_block(),
        builder,
        environment,
        ram,
        limit,
        procedures: BTreeMap::new(),
        signatures: HashMap::new(),
        layout: Layout::default(),
    }
}

fn load_field(builder: &mut FunctionBuilder<'_>, base: ir::Value, offset: usize) -> ir::Value {
    let flags = MemFlagsData::trusted();
    builder.ins().load(I64, flags, base, offset as i32)
}
