//! The entry points of a class with processes. They wrap those of its own blocks.

use super::driver::Driver;
use super::registry::ProcessPart;
use crate::interpret::unavailable;
use crate::ir::Outcome;
use crate::runtime::process::Scheduler;
use crate::runtime::{Confluence, Context, EntryPoints, EntryStatus, InstanceRef, Message, Phase};
use crate::sim::kernel::Kernel;
use crate::sim::model::{PartId, name_key};

pub fn wrap_entries() -> EntryPoints {
    EntryPoints {
        start,
        act,
        external,
        confluence: Confluence::Custom(confluent),
        status: Some(status),
    }
}

/// Runs `code` as the body of an entry.
///
/// # Safety
/// As for [`Kernel::of`].
#[inline(always)]
unsafe fn enter(
    context: *mut Context,
    instance: InstanceRef,
    code: impl FnOnce(&mut Driver, &mut ProcessPart) -> Outcome<()>,
) -> EntryStatus {
    // SAFETY: as the caller promises. An instance is never entered while it is in an entry.
    let (kernel, part) = unsafe { (Kernel::of(context), ProcessPart::of(instance)) };
    let outcome = match part.zip(instance.class().processes.as_ref()) {
        Some((part, class)) => code(&mut Driver { kernel, instance, class }, part),
        None => Err(unavailable()),
    };
    kernel.context.status(outcome)
}

unsafe extern "C-unwind" fn start(context: *mut Context, instance: InstanceRef) -> EntryStatus {
    // SAFETY: only the kernel calls entries.
    let kernel = unsafe { Kernel::of(context) };
    if let Some(class) = &instance.class().processes {
        let (id, tag) = (PartId::of(instance), kernel.processes.new_tag());
        let model = kernel.parts.model(id);
        let names = class
            .machines
            .kinds
            .iter()
            .map(|it| name_key(0, model[it.method].function.header.name));
        let key = kernel.streams.key(&kernel.parts, id);
        let scheduler =
            Scheduler::new(class.machines.clone(), names, key, tag, kernel.trace.is_on());
        kernel.processes.insert(instance, ProcessPart::new(scheduler));
    }
    // SAFETY: as above.
    unsafe { enter(context, instance, |driver, part| driver.start(part)) }
}

unsafe extern "C-unwind" fn act(
    context: *mut Context,
    instance: InstanceRef,
    phase: Phase,
) -> EntryStatus {
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, |driver, part| driver.act(part, phase)) }
}

unsafe extern "C-unwind" fn external(
    context: *mut Context,
    instance: InstanceRef,
    inbox: *const Message,
    count: usize,
) -> EntryStatus {
    let messages = std::ptr::slice_from_raw_parts(inbox, count);
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, |driver, part| driver.external(part, messages)) }
}

unsafe extern "C-unwind" fn confluent(
    context: *mut Context,
    instance: InstanceRef,
    inbox: *const Message,
    count: usize,
) -> EntryStatus {
    let messages = std::ptr::slice_from_raw_parts(inbox, count);
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, |driver, part| driver.confluent(part, messages)) }
}

unsafe extern "C-unwind" fn status(context: *mut Context, instance: InstanceRef) -> EntryStatus {
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, |driver, part| driver.status(part)) }
}

/// Looks at the conditions of a part outside its transitions, and works out its next event.
pub unsafe extern "C-unwind" fn look(context: *mut Context, instance: InstanceRef) -> EntryStatus {
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, |driver, part| driver.look(part)) }
}
