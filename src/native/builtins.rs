//! Built-in functions.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{InstBuilder, Value as Ssa};

use super::emitter::{Emit, Emitter, Words};
use super::intrinsics::{self, OperationKind};
use crate::interpret::{self, faults};
use crate::ir::{Builtin, Comparison, DistKind, Expr, ExprKind, Query};
use crate::runtime::ShapeKind;

impl Emitter<'_, '_> {
    pub fn builtin(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) -> Emit {
        use Builtin as B;
        if let B::Closure(id) = builtin {
            return self.closure(expr, id, operands);
        }
        // These two would build an object only to use it once.
        if let (B::Len | B::IsEmpty, ExprKind::Query(Query::Inbox(port), index)) =
            (builtin, &operands[0].kind)
        {
            let count = self.message_count(&operands[0], *port, index)?;
            return Ok(vec![if builtin == B::Len { count } else { self.is_zero(count) }]);
        }
        if let (B::Sample, ExprKind::Builtin(B::Dist(kind), parameters)) =
            (builtin, &operands[0].kind)
        {
            return Ok(vec![self.sample_new(&operands[0], *kind, parameters)?]);
        }
        let values = self.operands(operands)?;
        match (builtin, &values[..]) {
            (B::Some, [value]) => Ok([&[self.int(1)], &value[..]].concat()),
            (B::Unwrap, [option]) => {
                self.require(option[0], expr.span, &[], |_, _| faults::unwrapped_none())?;
                Ok(option[1..].to_vec())
            }
            (B::UnwrapOr, [option, fallback]) => {
                let pairs = option[1..].iter().zip(fallback);
                Ok(pairs
                    .map(|(some, other)| self.builder.ins().select(option[0], *some, *other))
                    .collect())
            }
            (B::Concat, [first, second]) => self.concat(expr, first[0], second[0]),
            (B::IndexOf, [list, sought]) => self.index_of(&operands[0], list[0], sought),
            (B::Get, [map, key]) => self.lookup(expr, &operands[0], map, key),
            _ => match self.one_word_builtin(expr, builtin, operands, &values)? {
                Some(word) => Ok(vec![word]),
                None if builtin == B::Pick => self.delegate_words(
                    expr,
                    OperationKind::Draw(builtin),
                    operands,
                    &values.concat(),
                ),
                None => self.delegate_words(
                    expr,
                    OperationKind::Apply(builtin),
                    operands,
                    &values.concat(),
                ),
            },
        }
    }

    /// `None` for a builtin that has no code of its own.
    fn one_word_builtin(
        &mut self,
        expr: &Expr,
        builtin: Builtin,
        operands: &[Expr],
        values: &[Words],
    ) -> Emit<Option<Ssa>> {
        use Builtin as B;
        let (span, shape) = (expr.span, self.shape(&operands[0].ty)?);
        let word = |operand: usize| values[operand][0];
        Ok(Some(match builtin {
            B::Arithmetic(operator) => self.arithmetic(operator, word(0), word(1), span)?,
            B::Compare(comparison) => {
                let holds = self.compare(comparison, shape, &values[0], &values[1]);
                self.flag(holds)
            }
            B::InRange { inclusive } => {
                let below = if inclusive { Comparison::LessOrEqual } else { Comparison::Less };
                let from_start = self.order(Comparison::LessOrEqual, &shape, word(1), word(0));
                let before_end = self.order(below, &shape, word(0), word(2));
                let within = self.builder.ins().band(from_start, before_end);
                self.flag(within)
            }
            B::Negate | B::Abs => self.change_sign(builtin == B::Abs, word(0), span)?,
            B::Not | B::IsNone => self.is_zero(word(0)),
            B::IsSome => word(0),
            B::FloorDivide => self.floor_divide(word(0), word(1), span)?,
            B::Floor | B::Ceil | B::Round => {
                let whole = match builtin {
                    B::Floor => self.builder.ins().floor(word(0)),
                    B::Ceil => self.builder.ins().ceil(word(0)),
                    _ => self.call([word(0)], intrinsics::round),
                };
                self.whole_to_int(whole, word(0), span)?
            }
            B::Min | B::Max => self.extreme(builtin == B::Min, &shape, word(0), word(1)),
            B::Sqrt => self.real_sqrt(word(0))?,
            B::Exp => self.call([word(0)], intrinsics::exp),
            B::Ln => self.call([word(0)], intrinsics::ln),
            B::Pow => self.call([word(0), word(1)], intrinsics::pow),
            B::Len => self.length(word(0)),
            B::IsEmpty => {
                let length = self.length(word(0));
                self.is_zero(length)
            }
            B::In => {
                let container = self.shape(&operands[1].ty)?;
                self.contains(&container, &values[1], &values[0])?
            }
            B::Sample if matches!(shape.kind, ShapeKind::Boxed) => {
                let stream = self.stream()?;
                self.call([word(0), stream], intrinsics::sample)
            }
            B::Chance => {
                let stream = self.stream()?;
                let drawn = self.call([self.context, stream, word(0)], intrinsics::chance);
                self.pass_on_fault(span)?;
                drawn
            }
            _ => return Ok(None),
        }))
    }

    fn is_zero(&mut self, word: Ssa) -> Ssa {
        let zero = self.builder.ins().icmp_imm_s(IntCC::Equal, word, 0);
        self.flag(zero)
    }

    pub fn stream(&mut self) -> Emit<Ssa> {
        let offset = self.unit.layout.stream.ok_or_else(interpret::unavailable)?;
        Ok(self.builder.ins().iadd_imm_s(self.instance, offset as i64))
    }

    /// `kind(parameters).sample()`.
    fn sample_new(&mut self, dist: &Expr, kind: DistKind, parameters: &[Expr]) -> Emit<Ssa> {
        let mut reals = [self.builder.ins().f64const(0.0); 3];
        for (real, parameter) in reals.iter_mut().zip(parameters) {
            let word = self.word(parameter)?;
            *real = if self.is_real(word) {
                word
            } else {
                self.builder.ins().fcvt_from_sint(F64, word)
            };
        }
        let stream = self.stream()?;
        if kind == DistKind::Exponential {
            return self.sample_exponential(dist, reals[0], stream);
        }
        let kind = self.int(kind as i64);
        let arguments = [self.context, stream, kind, reals[0], reals[1], reals[2]];
        let drawn = self.call(arguments, intrinsics::sample_new);
        self.pass_on_fault(dist.span)?;
        Ok(drawn)
    }

    /// The commonest draw has its check inline, where a constant mean removes it.
    fn sample_exponential(&mut self, dist: &Expr, mean: Ssa, stream: Ssa) -> Emit<Ssa> {
        for (condition, bound) in
            [(FloatCC::GreaterThanOrEqual, 0.0), (FloatCC::LessThan, f64::INFINITY)]
        {
            let bound = self.builder.ins().f64const(bound);
            let fine = self.builder.ins().fcmp(condition, mean, bound);
            self.require(fine, dist.span, &[mean], |bits, _| {
                let refused =
                    interpret::standard(DistKind::Exponential, [f64::from_bits(bits), 0.0, 0.0]);
                refused.err().unwrap_or_else(interpret::unavailable)
            })?;
        }
        Ok(self.call([stream, mean], intrinsics::sample_exponential))
    }
}
