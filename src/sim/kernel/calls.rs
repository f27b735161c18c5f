//! The calls from the kernel into behaviour, and back.

use super::Kernel;
use crate::interpret::unavailable;
use crate::ir::{Fault, Outcome, Value};
use crate::runtime::{
    Context, EntryStatus, InstanceRef, KernelRequest, Message, Phase, Receive, Start,
};
use crate::sim::model::PartId;

/// Behaviour starts with at least this much stack, enough for the deepest calls that it may make.
const STACK: usize = 4 << 20;

/// What generated code leaves of the stack for the functions that it calls back.
const STACK_RESERVE: usize = 512 << 10;

impl Kernel {
    /// The kernel round the context that an entry was given.
    ///
    /// # Safety
    /// `context` comes from one of the calls below, which has not returned.
    pub unsafe fn of<'a>(context: *mut Context) -> &'a mut Self {
        // SAFETY: the pointer was made from the whole kernel, which is not touched meanwhile.
        unsafe { &mut *context.cast() }
    }

    /// Runs `entry`, which calls an entry point of `instance` with the context that it is given.
    #[inline(always)]
    fn call(
        &mut self,
        instance: InstanceRef,
        entry: impl FnOnce(*mut Context) -> EntryStatus,
    ) -> Outcome<()> {
        let kernel = std::ptr::from_mut(self);
        let on_panic = NotePanic { kernel, instance };
        let status = entry(kernel.cast());
        std::mem::forget(on_panic);
        if status == EntryStatus::Done { Ok(()) } else { Err(self.take_fault(instance)) }
    }

    pub(super) fn call_start(&mut self, instance: InstanceRef) -> Outcome<()> {
        let entry = instance.class().entries.start;
        // SAFETY: the entry belongs to the instance's class, and the context to its run.
        self.call(instance, |context| unsafe { entry(context, instance) })
    }

    /// `entry` looks at the conditions of a part with processes.
    pub fn call_look(&mut self, instance: InstanceRef, entry: Start) -> Outcome<()> {
        // SAFETY: as in `call_start`.
        self.call(instance, |context| unsafe { entry(context, instance) })
    }

    pub(super) fn call_status(&mut self, instance: InstanceRef) -> Outcome<()> {
        let Some(entry) = instance.class().entries.status else { return Ok(()) };
        // SAFETY: as in `call_start`.
        self.call(instance, |context| unsafe { entry(context, instance) })
    }

    #[inline]
    pub(super) fn call_act(&mut self, instance: InstanceRef, phase: Phase) -> Outcome<()> {
        let entry = instance.class().entries.act;
        // SAFETY: as in `call_start`.
        self.call(instance, |context| unsafe { entry(context, instance, phase) })
    }

    /// `entry` is one of the instance's class; the messages are at least one, and stay in place.
    #[inline]
    pub(super) fn call_receive(
        &mut self,
        entry: Receive,
        instance: InstanceRef,
        messages: *const [Message],
    ) -> Outcome<()> {
        // SAFETY: as in `call_start`; routing gave each message the shape of its port.
        self.call(instance, |context| unsafe {
            entry(context, instance, messages.cast(), messages.len())
        })
    }

    #[cold]
    fn take_fault(&mut self, instance: InstanceRef) -> Box<Fault> {
        let fault = self.context.fault.take().unwrap_or_else(unavailable);
        self.blame(PartId::of(instance), fault)
    }

    /// Runs `code` where behaviour has room on the stack, and leaves the budgets of a block that is
    /// under way as they were.
    pub fn with_stack_for_behaviour<T>(&mut self, code: impl FnOnce(&mut Self) -> T) -> T {
        let Context { fuel, calls_left, stack_floor, .. } = self.context;
        let result = stacker::maybe_grow(STACK, 4 * STACK, || {
            let left = stacker::remaining_stack().unwrap_or(STACK);
            let here = (&raw const left).addr();
            self.context.stack_floor = here.saturating_sub(left.saturating_sub(STACK_RESERVE));
            code(self)
        });
        (self.context.fuel, self.context.calls_left, self.context.stack_floor) =
            (fuel, calls_left, stack_floor);
        result
    }
}

/// Notes the innermost part that a panic unwinds through. It is only dropped by a panic.
struct NotePanic {
    kernel: *mut Kernel,
    instance: InstanceRef,
}

impl Drop for NotePanic {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the entry has been left, so nothing else refers to the kernel.
        unsafe { (*self.kernel).panicked_in.get_or_insert(PartId::of(self.instance)) };
    }
}

/// Answers a request of generated code.
///
/// # Safety
/// As for [`Kernel::of`].
pub(super) unsafe fn serve(
    context: *mut Context,
    instance: InstanceRef,
    request: KernelRequest,
    operands: &[Value],
) -> Outcome<Value> {
    // SAFETY: as the caller promises.
    let kernel = unsafe { Kernel::of(context) };
    match request {
        KernelRequest::Query(query, expected) => {
            let answer = kernel.answer(PartId::of(instance), query, operands)?;
            kernel.parts.check_answer(query, &answer, expected).map(|()| answer)
        }
        KernelRequest::Action(action) => kernel.carry_out(instance, action, operands),
    }
}
