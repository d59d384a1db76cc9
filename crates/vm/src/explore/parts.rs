//! Takes a machine apart to store it, and puts it together again. The search of all thread
//! interleavings does both around each stretch of a thread that it runs.
//!
//! A state has a *shared part*, with the globals and the output, and a part for each thread. Few
//! parts make up very many states: three threads with a hundred parts each make up to a million. So
//! each part is stored once, and a state is only their ids. SPIN calls this *collapse compression*.
//!
//! A part is a string of *varints*, numbers that take fewer bytes the smaller they are. To *intern*
//! it is to get its id from a [`Store`]. Of the threads in the machine, one is *running*, and the
//! others are *parked* in the scheduler's queue.

use comm_isa::varint;

use super::cells::CellCodec;
use super::outputs::Outputs;
use super::store::{Full, Id, Store};
use crate::processor::Processor;
use crate::threads::{Parked, Status};
use crate::{Machine, Value, lookahead};

/// What the search must know of a thread without running it. It begins the thread's part.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub number: usize,
    pub pc: usize,
    /// The thread that its next instruction joins.
    pub joins: Option<usize>,
    /// If this is not 0, it was paused inside an atomic block, and no other may move.
    pub atomic_depth: u64,
    /// It was just spawned, and has yet to run up to the first instruction that other threads can
    /// see.
    pub is_new: bool,
}

impl Header {
    fn write(&self, bytes: &mut Vec<u8>) {
        varint::write(bytes, self.number as u64);
        varint::write(bytes, self.pc as u64);
        varint::write(bytes, self.joins.map_or(0, |thread| thread as u64 + 1));
        varint::write(bytes, 2 * self.atomic_depth + u64::from(self.is_new));
    }

    #[inline]
    fn read(bytes: &mut &[u8]) -> Self {
        let number = varint::read(bytes) as usize;
        let pc = varint::read(bytes) as usize;
        let joins = (varint::read(bytes) as usize).checked_sub(1);
        let depth_and_newness = varint::read(bytes);
        Self {
            number,
            pc,
            joins,
            atomic_depth: depth_and_newness / 2,
            is_new: depth_and_newness % 2 == 1,
        }
    }
}

/// All parts of all states.
pub(super) struct Parts {
    shared: Store,
    threads: Store,
    cells: CellCodec,
    pub outputs: Outputs,
    /// The part that is being written.
    scratch: Vec<u8>,
}

impl Parts {
    pub fn new() -> Self {
        Self {
            shared: Store::new(),
            threads: Store::new(),
            cells: CellCodec::new(),
            outputs: Outputs::new(),
            scratch: Vec::new(),
        }
    }

    pub fn memory(&self) -> usize {
        self.shared.memory() + self.threads.memory() + self.cells.memory() + self.outputs.memory()
    }

    #[inline]
    pub fn header(&self, thread: Id) -> Header {
        Header::read(&mut self.threads.get(thread))
    }

    /// Stores the output and the globals, then the next thread's number and the ended threads' results.
    pub fn save_shared(&mut self, machine: &Machine) -> Result<Id, Full> {
        let processor = &machine.processor;
        let scheduler = machine.threading.scheduler();
        let bytes = &mut self.scratch;
        bytes.clear();
        varint::write(bytes, self.outputs.current);
        self.cells.write(bytes, processor.globals())?;

        // When all threads have ended, none can spawn or join. The rest is then left out, so that
        // final states with the same globals and output count as one.
        let is_final =
            processor.is_finished() && scheduler.queue.is_empty() && scheduler.unloaded.is_empty();
        if !is_final {
            varint::write(bytes, scheduler.next_number as u64);
            for (&thread, result) in &scheduler.results {
                varint::write(bytes, thread as u64);
                self.cells.write(bytes, std::slice::from_ref(result))?;
            }
        }
        self.shared.intern(bytes)
    }

    /// Puts a shared part into the machine, and leaves that without a stack or a parked thread.
    pub fn load_shared(&mut self, shared: Id, machine: &mut Machine) {
        let mut bytes = self.shared.get(shared);
        self.outputs.current = varint::read(&mut bytes);

        let processor = &mut machine.processor;
        let globals = processor.stack_start();
        processor.cells.clear();
        while processor.cells.len() < globals {
            self.cells.read_run(&mut bytes, &mut processor.cells);
        }
        processor.top = globals;
        processor.parked_cells = 0;

        let scheduler = machine.threading.scheduler_mut();
        scheduler.queue.clear();
        scheduler.next_number = varint::read(&mut bytes) as usize;
        scheduler.results.clear();
        let mut one_cell = Vec::new();
        while !bytes.is_empty() {
            let thread = varint::read(&mut bytes) as usize;
            self.cells.read_run(&mut bytes, &mut one_cell);
            if let Some(result) = one_cell.pop() {
                scheduler.results.insert(thread, result);
            }
        }
    }

    /// Stores each thread that is in the machine and has not ended, and adds its id to `ids`.
    pub fn save_threads(&mut self, machine: &Machine, ids: &mut Vec<Id>) -> Result<(), Full> {
        let processor = &machine.processor;
        let scheduler = machine.threading.scheduler();
        if !processor.is_finished() {
            // Inside an atomic block, a `JOIN` does not wait but faults.
            let joins = match scheduler.atomic_depth {
                0 => lookahead::thread_joined(processor),
                _ => None,
            };
            let header = Header {
                number: scheduler.running,
                pc: processor.pc,
                joins,
                atomic_depth: scheduler.atomic_depth,
                is_new: false,
            };
            ids.push(self.save_thread(header, processor.frame, processor.stack())?);
        }
        for parked in &scheduler.queue {
            let header = header_of_parked(parked, processor);
            ids.push(self.save_thread(header, parked.frame, parked.stack())?);
        }
        Ok(())
    }

    fn save_thread(&mut self, header: Header, frame: usize, stack: &[Value]) -> Result<Id, Full> {
        let bytes = &mut self.scratch;
        bytes.clear();
        header.write(bytes);
        varint::write(bytes, frame as u64);
        self.cells.write(bytes, stack)?;
        self.threads.intern(bytes)
    }

    /// Makes a thread the running one, after [`Self::load_shared`].
    pub fn load_running(&self, thread: Id, machine: &mut Machine) {
        let processor = &mut machine.processor;
        let (header, frame) = self.read_thread(thread, &mut processor.cells);
        processor.top = processor.cells.len();
        processor.pc = header.pc;
        processor.frame = frame;
        let scheduler = machine.threading.scheduler_mut();
        scheduler.running = header.number;
        scheduler.atomic_depth = header.atomic_depth;
    }

    /// Parks a thread that has not run yet.
    pub fn load_new(&self, thread: Id, machine: &mut Machine) {
        let mut stack = Vec::new();
        let (header, frame) = self.read_thread(thread, &mut stack);
        machine.processor.parked_cells += stack.len();
        let parked = Parked::new(header.number, header.pc, frame, stack);
        machine.threading.scheduler_mut().queue.push_back(parked);
    }

    /// Adds the thread's stack to `cells`, and returns its header and its frame.
    fn read_thread(&self, thread: Id, cells: &mut Vec<Value>) -> (Header, usize) {
        let mut bytes = self.threads.get(thread);
        let header = Header::read(&mut bytes);
        let frame = varint::read(&mut bytes) as usize;
        while !bytes.is_empty() {
            self.cells.read_run(&mut bytes, cells);
        }
        (header, frame)
    }
}

#[inline]
fn header_of_parked(parked: &Parked, processor: &Processor) -> Header {
    Header {
        number: parked.number,
        pc: parked.pc,
        joins: parked.thread_joined(&processor.module.code),
        atomic_depth: 0,
        is_new: parked.status == Status::New,
    }
}
