//! How the binary gets its memory. Programs that use the library decide that for themselves.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

/// By default, glibc asks the kernel for each further page of a thread's heap, which is thousands
/// of calls for a long file. The step is address space only.
pub fn grow_in_large_steps() {
    // Made now, the large table of names is mapped lazily; later it would be cleared by hand.
    ustr::ustr("");
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // The first setting stops glibc from raising the second by itself.
    for (setting, bytes) in [(libc::M_TOP_PAD, 64 << 20), (libc::M_MMAP_THRESHOLD, 4 << 20)] {
        // SAFETY: it takes only numbers.
        unsafe { libc::mallopt(setting, bytes) };
    }
}

/// The system's allocator, which ends with a message instead of an abort when it has no more to
/// give. The limits bound each kind of memory in each run, but not their sum over all threads.
pub struct Reporting;

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for; likewise below.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

fn or_exit(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        let message = "error: the machine has no more memory for this\n  \
            help: lower --jobs, or lower --max-memory to learn where the model takes so much\n";
        _ = std::io::stderr().write_all(message.as_bytes());
        // SAFETY: it takes no pointer. Unlike `exit` it runs no handlers, which might allocate.
        unsafe { libc::_exit(1) }
    }
    block
}
