//! Entry points for behaviour that is written in Rust rather than generated: the interpreter's and
//! the nets'.

use crate::interpret::unavailable;
use crate::ir::{Outcome, PortId, Value};
use crate::runtime::{
    Confluence, Context, EntryPoints, EntryStatus, InstanceRef, Message, Phase, Start,
};
use crate::sim::kernel::Kernel;
use crate::sim::model::PartId;

/// One call of an entry point: the instance, with the kernel that runs it.
pub struct Activation<'a> {
    pub kernel: &'a mut Kernel,
    pub instance: InstanceRef,
}

/// The transitions with messages find them in [`Context::messages`].
pub trait Behaviour {
    fn start(activation: &mut Activation) -> Outcome<()>;
    fn output(activation: &mut Activation) -> Outcome<()>;
    fn internal(activation: &mut Activation) -> Outcome<()>;
    fn external(activation: &mut Activation) -> Outcome<()>;

    /// A free-form `confluent` block.
    fn confluent(_running: &mut Activation) -> Outcome<()> {
        Err(unavailable())
    }

    fn status(_running: &mut Activation) -> Outcome<()> {
        Ok(())
    }
}

/// Without an `order`, [`Behaviour::confluent`] decides.
pub fn entry_points<B: Behaviour>(order: Option<Confluence>, has_status: bool) -> EntryPoints {
    let confluence = order.unwrap_or(Confluence::Custom(receive::<B, true>));
    let status = has_status.then_some(status::<B> as Start);
    EntryPoints {
        start: start::<B>,
        act: act::<B>,
        external: receive::<B, false>,
        confluence,
        status,
    }
}

/// Runs `code` as the body of an entry.
///
/// # Safety
/// As for [`Kernel::of`].
pub unsafe fn enter(
    context: *mut Context,
    instance: InstanceRef,
    code: impl FnOnce(&mut Activation) -> Outcome<()>,
) -> EntryStatus {
    // SAFETY: as the caller promises.
    let mut activation = Activation { kernel: unsafe { Kernel::of(context) }, instance };
    let outcome = code(&mut activation);
    activation.kernel.context.status(outcome)
}

unsafe extern "C-unwind" fn start<B: Behaviour>(
    context: *mut Context,
    instance: InstanceRef,
) -> EntryStatus {
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, B::start) }
}

unsafe extern "C-unwind" fn status<B: Behaviour>(
    context: *mut Context,
    instance: InstanceRef,
) -> EntryStatus {
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, B::status) }
}

unsafe extern "C-unwind" fn act<B: Behaviour>(
    context: *mut Context,
    instance: InstanceRef,
    phase: Phase,
) -> EntryStatus {
    let code = |activation: &mut Activation| {
        if phase != Phase::Internal {
            B::output(activation)?;
        }
        if phase == Phase::Both {
            instance.next.set(f64::INFINITY);
        }
        if phase == Phase::Output { Ok(()) } else { B::internal(activation) }
    };
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, code) }
}

unsafe extern "C-unwind" fn receive<B: Behaviour, const CONFLUENT: bool>(
    context: *mut Context,
    instance: InstanceRef,
    inbox: *const Message,
    count: usize,
) -> EntryStatus {
    let code = |activation: &mut Activation| {
        (activation.kernel.context.inbox, activation.kernel.context.inbox_length) = (inbox, count);
        if CONFLUENT { B::confluent(activation) } else { B::external(activation) }
    };
    // SAFETY: only the kernel calls entries.
    unsafe { enter(context, instance, code) }
}

impl Activation<'_> {
    pub fn part(&self) -> PartId {
        PartId::of(self.instance)
    }

    pub fn send(&mut self, port: PortId, index: Option<&Value>, message: &Value) -> Outcome<()> {
        let route = self.kernel.parts.own_route(self.instance, port, index)?;
        let shape = self.instance.layout().ports[port.0 as usize].message;
        self.kernel.context.send(route, &shape, message)
    }
}
