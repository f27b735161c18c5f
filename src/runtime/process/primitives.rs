//! The calls of state machines into their scheduler. Both engines make the same calls.

use super::resources::checked_units;
use super::waits::ArmKind;
use super::{Owner, Scheduler};
use crate::ir::{Fault, Outcome, PortId, Primitive};
use crate::runtime::{Context, InstanceRef, faults};

/// Takes the `int`s and the `real` of a [`Primitive`]. A fault is left in the context.
///
/// # Safety
/// [`Context::scheduler`] is that of the instance, and has been lent for the call under way.
pub type PrimitiveFunction =
    unsafe extern "C-unwind" fn(&mut Context, InstanceRef, i64, i64, i64, i64, f64) -> i64;

/// A function for each primitive, so that generated code pays for no dispatch.
macro_rules! functions {
    ($primitive:expr => $($name:ident)*) => {
        match $primitive {$(
            Primitive::$name => {
                unsafe extern "C-unwind" fn call(
                    context: &mut Context,
                    instance: InstanceRef,
                    a: i64,
                    b: i64,
                    c: i64,
                    d: i64,
                    real: f64,
                ) -> i64 {
                    // SAFETY: as the caller promises.
                    let scheduler = unsafe { &mut *context.scheduler };
                    let mut owner = Owner { context, instance };
                    let result = scheduler.perform(&mut owner, Primitive::$name, [a, b, c, d], real);
                    owner.context.unless_fault(result).unwrap_or(0)
                }
                call
            }
        )*}
    };
}

pub fn function(primitive: Primitive) -> PrimitiveFunction {
    functions!(primitive => NextFrame Spawn Cancel Running Sleep Settle Claim Request After Until
        While Port Else Suspend Leave Release SetCapacity)
}

impl Scheduler {
    #[inline(always)]
    fn perform(
        &mut self,
        owner: &mut Owner,
        primitive: Primitive,
        [a, b, c, d]: [i64; 4],
        real: f64,
    ) -> Outcome<i64> {
        let point = a as u32;
        match primitive {
            Primitive::NextFrame => return Ok(self.next_frame(a as usize).into()),
            Primitive::Spawn => return Ok(self.spawn(owner, a as u32)? as i64),
            Primitive::Cancel => return Ok(self.cancel(owner, a as u64, b != 0)?.into()),
            Primitive::Running => return Ok(self.find(a as u64)?.is_some().into()),
            Primitive::Suspend => {
                return Ok(self.suspend(owner, point, b != 0).map_or(-1, i64::from));
            }
            Primitive::Sleep => self.sleep(owner, point, duration(real)?),
            Primitive::After => self.wait_for(owner.context.now, point, duration(real)?),
            Primitive::Until => {
                _ = self.add_arm(owner, point, ArmKind::Until, number(real, "`wait until`")?)
            }
            Primitive::Else => _ = self.add_arm(owner, point, ArmKind::Else, 0.0),
            Primitive::While => self.wait_at(owner, point, b as u32, c == 0),
            Primitive::Port => {
                let port = PortId(b as u32);
                let length = owner.instance.array_length(port).unwrap_or(1);
                let Some(index) = u32::try_from(c).ok().filter(|index| *index < length) else {
                    let found = self.machines.handovers.iter().find(|it| it.port == port);
                    let name = found.map(|it| it.name).unwrap_or_default();
                    return Err(faults::bad_port_index(name, c, length.into()));
                };
                self.wait_at_port(owner, point, port, index)
            }
            Primitive::Settle => self.settle(owner, point, (b != 0).then_some(c)),
            Primitive::Claim => self.claim(self.find_resource(a, b)?, checked_units(c)?, d != 0)?,
            Primitive::Request => self.request(owner, point, b != 0, number(real, "`priority`")?),
            Primitive::Leave => self.leave(owner, point),
            Primitive::Release => {
                let units = (d == 0).then(|| checked_units(c)).transpose()?;
                self.release(owner, self.find_resource(a, b)?, units)?
            }
            Primitive::SetCapacity => {
                self.set_capacity(owner, self.find_resource(a, b)?, c, d != 0)?
            }
        }
        Ok(0)
    }
}

#[inline]
fn duration(time: f64) -> Outcome<f64> {
    if time >= 0.0 { Ok(time) } else { Err(bad_duration(time)) }
}

#[cold]
fn bad_duration(time: f64) -> Box<Fault> {
    number(time, "`wait`").err().unwrap_or_else(|| {
        Fault::new(format!("`wait` was given a negative time, {time}")).help(
            "if it is drawn from a distribution that reaches below 0, write `.truncate(min = 0)` after that",
        )
    })
}

#[inline]
fn number(value: f64, taker: &str) -> Outcome<f64> {
    if value.is_nan() {
        return Err(Fault::new(format!("{taker} was given NaN, which is not a number")));
    }
    Ok(value)
}
