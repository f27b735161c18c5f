//! Questions to the pruner and the simulator, and requests to the simulator.

use super::expr::{Precedence, Printed, unconverted};
use super::outline::ModelUse;
use super::{Printer, Rendered};
use crate::ir::{
    Action, Awaited, Declaration, Expr, ExprKind, Header, Model, ModelType, Name, OwnPort, PortId,
    PortPattern, Query, Reading, Selector, Stat, StatId, StatOrigin, Value,
};
use crate::syntax::quote_name;

/// The name of a port without `.back`, and whether that was there.
pub(super) fn split_back(port: &str) -> (&str, bool) {
    port.strip_suffix(".back").map_or((port, false), |forward| (forward, true))
}

/// `port[index].back`
pub(super) fn port_path(port: &str, index: Option<String>) -> String {
    let (name, back) = split_back(port);
    let index = index.map(|index| format!("[{index}]")).unwrap_or_default();
    format!("{}{index}{}", quote_name(name), if back { ".back" } else { "" })
}

impl<'a> Printer<'a> {
    /// The name of something that the enclosing model declares.
    pub(super) fn own(&self, find: impl FnOnce(&'a Model) -> &'a Header) -> String {
        self.model.map_or("_".into(), |model| quote_name(&find(model).name))
    }

    pub(super) fn own_port(&mut self, port: PortId, index: Option<&Expr>) -> String {
        let name = self.model.map_or("_", |model| model[port].header.name.as_str());
        port_path(name, index.map(|index| self.expr(index)))
    }

    fn own_stat(&mut self, stat: StatId, index: Option<&Expr>) -> String {
        let name = self.model.map_or("_".into(), |model| model[stat].header.name);
        self.stat_path(None, name, index)
    }

    /// A statistic's name as that of a resource and a member, if it belongs to one.
    fn split_stat(&self, name: Name) -> (Name, Option<String>) {
        let is_declared =
            |stat: &Stat| stat.header.name == name && matches!(stat.origin, StatOrigin::Declared);
        match name.rsplit_once('.') {
            Some((resource, member))
                if !self.program.models.iter().flat_map(|it| &it.stats).any(is_declared) =>
            {
                (resource.into(), Some(format!(".{member}")))
            }
            _ => (name, None),
        }
    }

    fn stat_path(&mut self, part: Option<&Expr>, name: Name, index: Option<&Expr>) -> String {
        self.stat_owner(part, name, index) + &self.split_stat(name).1.unwrap_or_default()
    }

    /// `part.name[index]`, or the variable of a loop that stands for it. For a statistic of a
    /// resource, it is that resource.
    pub(super) fn stat_owner(
        &mut self,
        part: Option<&Expr>,
        name: Name,
        index: Option<&Expr>,
    ) -> String {
        let (name, _) = self.split_stat(name);
        if let Some(Expr { kind: ExprKind::Local(local), span, .. }) = index
            && self.iterated_stats.contains(span)
        {
            return quote_name(&local.name);
        }
        let prefix = part.map(|part| self.prefix(part)).unwrap_or_default();
        let index = index.map(|index| format!("[{}]", self.expr(index))).unwrap_or_default();
        format!("{prefix}{}{index}", quote_name(&name))
    }

    fn write_stat(&mut self, stat: StatId, method: &str, operands: &[Expr]) -> String {
        let (index, value) = operands.split_at(operands.len().saturating_sub(1));
        format!("{}.{method}({})", self.own_stat(stat, index.first()), self.exprs(value))
    }

    /// `part.`, or nothing for the part whose code this is.
    fn prefix(&mut self, part: &Expr) -> String {
        let is_this = matches!(unconverted(part).kind, ExprKind::Query(Query::This, _));
        if is_this { String::new() } else { self.operand(part, Precedence::Postfix) + "." }
    }

    fn path(&mut self, part: &Expr, name: Name) -> String {
        self.prefix(part) + &quote_name(&name)
    }

    pub(super) fn query(&mut self, query: Query, operands: &[Expr]) -> Printed {
        let text = match query {
            Query::Now => self.word("now").into(),
            Query::Elapsed => self.word("elapsed").into(),
            Query::Remaining => self.word("remaining").into(),
            Query::EndTime => self.word("end_time").into(),
            Query::Unfinished => self.word("unfinished").into(),
            Query::CopyIndex => self.word("index").into(),
            Query::This => "this".into(),
            Query::Measure(position) | Query::MeasureItems(position) => self
                .measures
                .get(position as usize)
                .map_or("_".into(), |it| quote_name(&it.header.name)),
            Query::Member(name) | Query::Child(name) | Query::Copies(name) => {
                self.path(&operands[0], name)
            }
            Query::Copy(name) => {
                format!("{}[{}]", self.path(&operands[0], name), self.expr(&operands[1]))
            }
            Query::Count(name) => self.path(&operands[0], name) + ".count",
            Query::PortCount(name) => {
                self.prefix(&operands[0]) + &port_path(&name, None) + ".count"
            }
            Query::Is { spec, alternative } => {
                let decision = self.path(&operands[0], spec.unwrap_or_else(|| "aspect".into()));
                return (
                    Precedence::Comparison,
                    format!("{decision} is {}", quote_name(&alternative)),
                );
            }
            Query::Total(name) | Query::TotalOfVars(name) => {
                format!(
                    "{}{}({})",
                    self.prefix(&operands[0]),
                    self.word("total"),
                    quote_name(&name)
                )
            }
            Query::Stat(name, reading) => {
                let (index, argument) = reading.split(&operands[1..]);
                self.stat_path(Some(&operands[0]), name, index) + &self.reading(reading, argument)
            }
            Query::OwnStat(stat, reading) => {
                let (index, argument) = reading.split(operands);
                self.own_stat(stat, index) + &self.reading(reading, argument)
            }
            Query::StatCount(name) => self.stat_owner(Some(&operands[0]), name, None) + ".len()",
            Query::Bound { name, upper } => {
                self.path(&operands[0], name) + if upper { ".upper" } else { ".lower" }
            }
            Query::Inbox(port) => self.own_port(port, operands.first()),
            Query::Receivers(port) => self.own_port(port, operands.first()) + ".receivers",
            Query::Senders(port) => self.own_port(port, operands.first()) + ".senders",
            Query::IsMeasured(name) => self.stat_path(None, name, None) + ".is_measured",
            Query::Marked(port) => {
                let (index, arguments) = operands.split_at(operands.len() - 2);
                let (word, otherwise) = (self.expr(&arguments[0]), self.expr(&arguments[1]));
                format!("{}.marked({word}, {otherwise})", self.own_port(port, index.first()))
            }
        };
        (Precedence::Postfix, text)
    }

    fn reading(&mut self, reading: Reading, argument: Option<&Expr>) -> String {
        let name = match reading {
            Reading::Quantile => "quantile",
            Reading::ShareBelow => "share_below",
            Reading::Count => "count",
            Reading::Sum => "sum",
            Reading::Mean => "mean",
            Reading::Min => "min",
            Reading::Max => "max",
            Reading::Sd => "sd",
            Reading::Last => "last",
            Reading::Rate => "rate",
        };
        let argument = argument.map(|argument| format!("({})", self.expr(argument)));
        format!(".{name}{}", argument.unwrap_or_default())
    }

    /// Without the `;` of those that are statements.
    pub(super) fn action(&mut self, action: &Action, operands: &[Expr]) -> String {
        match action {
            Action::Hold => format!("hold {}", self.exprs(operands)),
            Action::HoldUntil => format!("hold until {}", self.exprs(operands)),
            Action::Passivate => "passivate".into(),
            Action::Stop => "stop".into(),
            Action::Send(port) => {
                let index = operands.first().filter(|_| operands.len() == 2);
                format!("send {}{}", self.own_port(*port, index), self.message(operands.last()))
            }
            Action::SendToChild(port) => {
                let child = self.prefix(&operands[0]);
                let index = (operands.len() == 3).then(|| self.expr(&operands[1]));
                format!("send {child}{}{}", port_path(port, index), self.message(operands.last()))
            }
            Action::Record(stat) => self.write_stat(*stat, "record", operands),
            Action::SetLevel(stat) => self.write_stat(*stat, "set", operands),
            Action::AddToLevel(stat) | Action::AddToCounter(stat) => {
                self.write_stat(*stat, "add", operands)
            }
            Action::RunInternal => format!("{}()", self.word("internal")),
            Action::RunExternal => format!("{}()", self.word("external")),
            Action::Add { list, model, given } => {
                let arguments = self.given(model, given, operands).arguments;
                let call = ModelUse { arguments, ..ModelUse::bare(list.to_string().into()) };
                format!("add {}", Rendered::piece(|out| out.model_use(&call)))
            }
            Action::AddFrom { list } => {
                format!("add {} from {}", quote_name(list), self.head(&operands[0], Precedence::Or))
            }
            Action::Remove => format!("remove {}", self.exprs(operands)),
            Action::Save => format!("{}({})", self.word("save"), self.exprs(operands)),
            Action::Replace { model, given } => {
                let (child, model) =
                    (self.expr(&operands[0]), self.given(model, given, &operands[1..]));
                format!("replace {child} with {}", Rendered::piece(|out| out.model_use(&model)))
            }
            Action::Connect { from, to } => format!("connect {}", self.link(from, to, operands)),
            Action::Disconnect { from, to } => {
                format!("disconnect {}", self.link(from, to, operands))
            }
            Action::Resize(port) => {
                format!("resize {}, {}", self.own_port(*port, None), self.exprs(operands))
            }
            Action::Declare(declaration) => self.declaration(declaration, operands),
            Action::Process(action) => self.process_action(action, operands),
        }
    }

    fn declaration(&mut self, declaration: &Declaration, mut operands: &[Expr]) -> String {
        let mut ports = |this: &mut Self, ports: &[OwnPort]| {
            let path = |&OwnPort { port, index }| {
                let index = match index {
                    Selector::Single => None,
                    Selector::At(()) => operands.split_off_first().map(|index| this.expr(index)),
                    Selector::All => Some("*".into()),
                };
                port_path(this.model.map_or("_", |model| model[port].header.name.as_str()), index)
            };
            ports.iter().map(path).collect::<Vec<_>>().join(", ")
        };
        let head = match declaration {
            Declaration::Holds => "holds ".into(),
            Declaration::Misses => "misses ".into(),
            Declaration::Queues(stat) => {
                return format!("queues {}", self.own_stat(*stat, operands.first()));
            }
            Declaration::Waits(any, awaited) => {
                let word = match awaited {
                    Awaited::Message => "",
                    Awaited::Senders => " from ",
                    Awaited::Loan => " to return ",
                };
                format!("waits for {}{word}", ports(self, any))
            }
            Declaration::Sends(port, after) => {
                let word = if after.is_empty() { "" } else { " after " };
                format!("sends {}{word}{}", ports(self, &[*port]), ports(self, after))
            }
            Declaration::SendsNo(port) => format!("sends no {}", ports(self, &[*port])),
        };
        head + &self.exprs(operands)
    }

    /// `(message)`, or nothing for a signal.
    pub(super) fn message(&mut self, message: Option<&Expr>) -> String {
        let message = message.filter(|it| !matches!(it.kind, ExprKind::Literal(Value::Unit)));
        message.map(|message| format!("({})", self.expr(message))).unwrap_or_default()
    }

    fn given(&mut self, model: &ModelType, given: &[bool], operands: &[Expr]) -> ModelUse {
        let mut operands = operands.iter();
        let arguments: Vec<_> = given.iter().map(|given| given.then(|| operands.next())?).collect();
        self.model_with(model, &arguments)
    }

    fn link(&mut self, from: &PortPattern, to: &PortPattern, operands: &[Expr]) -> String {
        let split = 1 + usize::from(from.index == Selector::At(()));
        format!("{} -> {}", self.side(from, &operands[..split]), self.side(to, &operands[split..]))
    }

    fn side(&mut self, pattern: &PortPattern, operands: &[Expr]) -> String {
        let part = match operands[0].ty {
            crate::ir::Type::List(_) => self.operand(&operands[0], Precedence::Postfix) + "[*].",
            _ => self.prefix(&operands[0]),
        };
        let index = match pattern.index {
            Selector::Single => None,
            Selector::At(()) => Some(self.expr(&operands[1])),
            Selector::All => Some("*".into()),
        };
        part + &port_path(&pattern.port, index)
    }
}
