//! What the parts declare in their `status` blocks.

use smallvec::SmallVec;

use crate::ir::{Awaited, Declaration, Fault, Outcome, OwnPort, Selector, StatElement, Value};
use crate::runtime::InstanceRef;
use crate::sim::model::{PartId, PartTree};
use crate::space::End;

/// The declarations of the parts that have made any, depth first.
#[derive(Default)]
pub struct Statuses(pub(super) Vec<PartStatus>);

pub(super) struct PartStatus {
    pub part: PartId,
    pub work: i64,
    /// The processes that hold a resource or wait for one. Their scheduler judges them.
    pub busy: i64,
    /// In words: a deadlock among its processes, and a request that is never met otherwise.
    pub circle: Vec<String>,
    pub starved: Option<String>,
    pub missed: f64,
    pub queues: SmallVec<[StatElement; 2]>,
    /// It stands still until each of these is over.
    pub waits: Vec<Wait>,
    pub sends: Vec<(End, Sending)>,
}

/// Inputs of which any one will do.
pub(super) type AnyOf = SmallVec<[End; 2]>;

pub(super) struct Wait {
    pub ports: AnyOf,
    pub senders: usize,
    /// The units that it has lent, if it waits for their return.
    pub lent: Option<i64>,
}

#[derive(Clone)]
pub(super) enum Sending {
    Free,
    After(AnyOf),
    Never,
}

impl Statuses {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// The work inside all parts.
    pub fn work(&self) -> i64 {
        self.0.iter().flat_map(|status| [status.work, status.busy]).fold(0, i64::saturating_add)
    }

    /// The status of the part whose block is running.
    pub(super) fn current(&mut self, part: PartId) -> &mut PartStatus {
        if self.0.last().is_none_or(|last| last.part != part) {
            let (work, busy, circle, starved, missed, queues, waits, sends) = Default::default();
            self.0.push(PartStatus {
                part,
                work,
                busy,
                circle,
                starved,
                missed,
                queues,
                waits,
                sends,
            });
        }
        self.0.last_mut().expect("there is one now")
    }

    pub fn declare(
        &mut self,
        parts: &PartTree,
        instance: InstanceRef,
        declaration: &Declaration,
        mut operands: &[Value],
    ) -> Outcome<()> {
        let part = PartId::of(instance);
        let last = operands.last().cloned().unwrap_or_default();
        let count = |word: &str| match last.as_int().unwrap_or_default() {
            count @ 0.. => Ok(count),
            count => Err(Fault::new(format!("`{word}` needs 0 or more, but was given {count}"))),
        };
        let mut ends = |ports: &[OwnPort]| {
            let mut ends = AnyOf::new();
            for &OwnPort { port, index } in ports {
                if index == Selector::All {
                    ends.extend(parts.elements(part, port));
                } else {
                    let index = (index != Selector::Single).then(|| operands.split_off_first());
                    let index = parts.port_index(instance, port, index.flatten())?;
                    ends.push(End { node: part, port, index });
                }
            }
            Ok::<_, Box<Fault>>(ends)
        };
        let (outputs, sending) = match declaration {
            Declaration::Holds => {
                let status = self.current(part);
                status.work = status.work.saturating_add(count("holds")?);
                return Ok(());
            }
            Declaration::Misses => {
                // A share of no time at all has no value.
                let share = last.as_real().filter(|share| !share.is_nan()).unwrap_or_default();
                self.current(part).missed = share.clamp(0.0, 1.0);
                return Ok(());
            }
            Declaration::Queues(level) => {
                let queues = &mut self.current(part).queues;
                match last {
                    Value::Unit => queues.extend(instance.stat_elements(*level).map(|(it, _)| it)),
                    index => queues.push(parts.stat_element(part, *level, Some(&index))?),
                }
                return Ok(());
            }
            Declaration::Waits(ports, awaited) => {
                let wait = Wait {
                    ports: ends(ports)?,
                    senders: if *awaited == Awaited::Senders { count("from")? as usize } else { 1 },
                    lent: (*awaited == Awaited::Loan).then(|| count("to return")).transpose()?,
                };
                self.current(part).waits.push(wait);
                return Ok(());
            }
            Declaration::Sends(port, after) if after.is_empty() => (ends(&[*port])?, Sending::Free),
            Declaration::Sends(port, after) => (ends(&[*port])?, Sending::After(ends(after)?)),
            Declaration::SendsNo(port) => (ends(&[*port])?, Sending::Never),
        };
        let sends = outputs.into_iter().map(|output| (output, sending.clone()));
        self.current(part).sends.extend(sends);
        Ok(())
    }
}
