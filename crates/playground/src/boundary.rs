//! The functions by which the playground's WebAssembly module and its JavaScript call each other.
//! The other side is the *worker*, `web/worker.ts`.
//!
//! The worker calls `comm_reserve`, writes a JSON request and the user's file into that memory, and
//! calls `comm_answer`. Each reply, an *event*, goes back through `send`. WebAssembly cannot grow
//! its own stack, so for a deep recursion the worker is asked to call back on a new one.

#![allow(unsafe_code)]

use std::cell::RefCell;

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Copies an event's JSON and its bytes out of the module's memory.
    fn send(json: *const u8, json_length: usize, bytes: *const u8, bytes_length: usize);

    /// Has `comm_perform` called with `task`, on a new stack if the browser has them, and waits for that.
    fn switch_stack(task: *mut std::ffi::c_void);
}

thread_local! {
    /// A request, and then its file.
    static INBOX: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Makes room for a request and its file, which the worker then writes there.
// SAFETY: no other symbol has this name.
#[unsafe(no_mangle)]
extern "C" fn comm_reserve(length: usize) -> *mut u8 {
    INBOX.set(vec![0; length]);
    INBOX.with_borrow_mut(|inbox| inbox.as_mut_ptr())
}

// SAFETY: no other symbol has this name.
#[unsafe(no_mangle)]
extern "C" fn comm_answer(request_length: usize) {
    comm_frontend::switch_stacks_with(on_new_stack);
    let inbox = INBOX.take();
    let (request, file) = inbox.split_at(request_length);
    crate::answer(request, file, &mut |json, bytes| {
        // SAFETY: the worker reads just these two ranges, and keeps neither.
        unsafe { send(json.as_ptr(), json.len(), bytes.as_ptr(), bytes.len()) }
    });
}

fn on_new_stack(mut task: &mut dyn FnMut()) {
    // SAFETY: the worker hands the pointer to `comm_perform` alone, before this call returns.
    unsafe { switch_stack((&raw mut task).cast()) }
}

/// # Safety
/// `task` must come from a call of `on_new_stack` that is still waiting.
#[unsafe(no_mangle)]
unsafe extern "C" fn comm_perform(task: *mut std::ffi::c_void) {
    // SAFETY: that call's borrow of the task is live, and is used by nothing else.
    unsafe { (*task.cast::<&mut dyn FnMut()>())() }
}
