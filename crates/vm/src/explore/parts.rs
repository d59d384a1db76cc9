//! A state is the id of its shared part and the id of each thread. Few parts make up very many
//! states, so each is stored once: *collapse compression*.

use std::io::{self, Write};

use comm_isa::Integer;

use super::store::{Full, Id, Store, read_number, write_number};
use crate::threads::state::{Parked, Status};
use crate::{Machine, Value};

/// The low bits of a cell's number say what the rest is.
const SMALL: u64 = 0;
const ZEROS: u64 = 1;
const BIG: u64 = 2;
const UNSET: u64 = 3;

/// What the search must know of a thread without running it.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub number: usize,
    pub pc: usize,
    /// The thread that its next instruction joins.
    pub joins: Option<usize>,
    /// It was paused inside an atomic block, so no other may move.
    pub atomic_depth: u64,
    pub is_new: bool,
}

impl Header {
    fn write(&self, bytes: &mut Vec<u8>) {
        write_number(bytes, self.number as u64);
        write_number(bytes, self.pc as u64);
        write_number(bytes, self.joins.map_or(0, |thread| thread as u64 + 1));
        write_number(bytes, 2 * self.atomic_depth + u64::from(self.is_new));
    }

    #[inline]
    fn read(bytes: &mut &[u8]) -> Self {
        let number = read_number(bytes) as usize;
        let pc = read_number(bytes) as usize;
        let joins = (read_number(bytes) as usize).checked_sub(1);
        let flags = read_number(bytes);
        Self {
            number,
            pc,
            joins,
            atomic_depth: flags / 2,
            is_new: flags % 2 == 1,
        }
    }
}

/// All outputs, as a tree: each is an earlier one and a line. Writing a line moves `current` on.
pub(super) struct Outputs {
    lines: Store<0>,
    /// 0 is no output, and any other is 1 + the id of its last line.
    pub current: u64,
}

impl Outputs {
    pub fn text(&self, mut output: u64) -> String {
        let mut lines = Vec::new();
        while output > 0 {
            let mut line = self.lines.get((output - 1) as Id);
            output = read_number(&mut line);
            lines.push(String::from_utf8_lossy(line));
        }
        lines.into_iter().rev().collect()
    }
}

impl Write for Outputs {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut entry = Vec::new();
        write_number(&mut entry, self.current);
        entry.extend_from_slice(line);
        self.current = 1 + u64::from(
            self.lines
                .intern(&entry)
                .or(Err(io::ErrorKind::OutOfMemory))?,
        );
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) struct Parts {
    shared: Store<0>,
    threads: Store<0>,
    big_integers: Store<0>,
    pub outputs: Outputs,
    scratch: Vec<u8>,
}

impl Parts {
    pub fn new() -> Self {
        let outputs = Outputs {
            lines: Store::new(),
            current: 0,
        };
        Self {
            shared: Store::new(),
            threads: Store::new(),
            big_integers: Store::new(),
            outputs,
            scratch: Vec::new(),
        }
    }

    pub fn memory(&self) -> usize {
        [
            &self.shared,
            &self.threads,
            &self.big_integers,
            &self.outputs.lines,
        ]
        .map(Store::memory)
        .iter()
        .sum()
    }

    #[inline]
    pub fn header(&self, thread: Id) -> Header {
        Header::read(&mut self.threads.get(thread))
    }

    /// The output and the globals and, if a thread may yet ask for them, the next number and the results.
    pub fn save_shared(&mut self, machine: &Machine, is_final: bool) -> Result<Id, Full> {
        self.scratch.clear();
        write_number(&mut self.scratch, self.outputs.current);
        self.write_cells(&machine.cells[..machine.module.variable_cells() as usize])?;
        if !is_final {
            let threads = machine.threads();
            write_number(&mut self.scratch, threads.next_number as u64);
            for (&number, result) in &threads.results {
                write_number(&mut self.scratch, number as u64);
                self.write_cells(std::slice::from_ref(result))?;
            }
        }
        self.shared.intern(&self.scratch)
    }

    /// Leaves the machine without a stack.
    pub fn load_shared(&mut self, shared: Id, machine: &mut Machine) {
        let mut bytes = self.shared.get(shared);
        self.outputs.current = read_number(&mut bytes);
        machine.cells.clear();
        let globals = machine.module.variable_cells() as usize;
        while machine.cells.len() < globals {
            self.read_cells(&mut bytes, &mut machine.cells);
        }
        machine.top = globals;
        machine.parked_cells = 0;
        let threads = machine.threads_mut();
        threads.queue.clear();
        threads.next_number = read_number(&mut bytes) as usize;
        threads.results.clear();
        let mut result = Vec::new();
        while !bytes.is_empty() {
            let number = read_number(&mut bytes) as usize;
            self.read_cells(&mut bytes, &mut result);
            threads
                .results
                .extend(result.pop().map(|result| (number, result)));
        }
    }

    /// Adds the id of each thread that is in the machine and has not ended.
    pub fn save_threads(&mut self, machine: &Machine, ids: &mut Vec<Id>) -> Result<(), Full> {
        let threads = machine.threads();
        if !machine.is_finished() {
            let joins = machine
                .thread_to_join()
                .filter(|_| threads.atomic_depth == 0);
            let header = Header {
                number: threads.running,
                pc: machine.pc,
                joins,
                atomic_depth: threads.atomic_depth,
                is_new: false,
            };
            ids.push(self.save_thread(header, machine.frame, machine.stack())?);
        }
        for thread @ &Parked {
            number,
            pc,
            frame,
            status,
            ..
        } in &threads.queue
        {
            let joins = thread.thread_to_join(&machine.module.code);
            let header = Header {
                number,
                pc,
                joins,
                atomic_depth: 0,
                is_new: status == Status::New,
            };
            ids.push(self.save_thread(header, frame, thread.stack())?);
        }
        Ok(())
    }

    fn save_thread(&mut self, header: Header, frame: usize, stack: &[Value]) -> Result<Id, Full> {
        self.scratch.clear();
        header.write(&mut self.scratch);
        write_number(&mut self.scratch, frame as u64);
        self.write_cells(stack)?;
        self.threads.intern(&self.scratch)
    }

    /// Adds the thread's stack to `cells`, and returns its header and its frame.
    fn read_thread(&self, thread: Id, cells: &mut Vec<Value>) -> (Header, usize) {
        let mut bytes = self.threads.get(thread);
        let header = Header::read(&mut bytes);
        let frame = read_number(&mut bytes) as usize;
        while !bytes.is_empty() {
            self.read_cells(&mut bytes, cells);
        }
        (header, frame)
    }

    /// Makes it the running thread, after [`Self::load_shared`].
    pub fn load_running(&self, thread: Id, machine: &mut Machine) {
        let (header, frame) = self.read_thread(thread, &mut machine.cells);
        machine.top = machine.cells.len();
        machine.pc = header.pc;
        machine.frame = frame;
        let threads = machine.threads_mut();
        threads.running = header.number;
        threads.atomic_depth = header.atomic_depth;
    }

    pub fn load_new(&self, thread: Id, machine: &mut Machine) {
        let mut cells = Vec::new();
        let (Header { number, pc, .. }, frame) = self.read_thread(thread, &mut cells);
        let height = cells.len();
        machine.parked_cells += height;
        machine.threads_mut().queue.push_back(Parked {
            number,
            pc,
            frame,
            cells,
            base: 0,
            height,
            status: Status::New,
        });
    }

    fn write_cells(&mut self, cells: &[Value]) -> Result<(), Full> {
        for run in cells.chunk_by(|x, y| x.is_zero() && y.is_zero()) {
            let number = match run[0].small().and_then(|small| i32::try_from(small).ok()) {
                Some(0) => (run.len() as u64) << 2 | ZEROS,
                Some(small) => u64::from(((small << 1) ^ (small >> 31)) as u32) << 2 | SMALL,
                None => match run[0].integer() {
                    Some(integer) => {
                        u64::from(self.big_integers.intern(&integer.to_le_bytes())?) << 2 | BIG
                    }
                    None => UNSET,
                },
            };
            write_number(&mut self.scratch, number);
        }
        Ok(())
    }

    /// Reads one cell, or one run of zeros.
    fn read_cells(&self, bytes: &mut &[u8], cells: &mut Vec<Value>) {
        let number = read_number(bytes);
        let rest = (number >> 2) as i64;
        match number & 3 {
            SMALL => cells.push(Value::wrapping((rest >> 1) ^ -(rest & 1))),
            ZEROS => cells.resize_with(cells.len() + rest as usize, Value::default),
            BIG => cells.push(Integer::from_le_bytes(self.big_integers.get(rest as Id)).into()),
            _ => cells.push(Value::UNSET),
        }
    }
}
