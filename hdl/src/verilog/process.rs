//! Turns a circuit's `update` into one expression for each wire and a clocked block for the registers.

use super::hierarchy::value_of;
use super::scope::{Role, Scope};
use rust_hdl_core::ast::{
    VerilogBlockOrConditional as Otherwise, VerilogCase, VerilogExpression as Expr, VerilogLink, VerilogOp,
    VerilogStatement as Statement,
};
use std::collections::{BTreeMap, BTreeSet};

/// What drives a wire.
#[derive(Clone, PartialEq)]
pub enum Driver {
    Text(String),
    Choice(String, Box<Driver>, Box<Driver>),
    /// Nothing, on this path through the `if`s.
    Open,
}

/// A statement of a clocked block.
pub enum Clocked {
    Comment(String),
    Load { register: String, value: String },
    If(String, Vec<Clocked>, Vec<Clocked>),
}

#[derive(Default)]
pub struct Process {
    pub scope: Scope,
    pub drivers: BTreeMap<usize, Driver>,
    pub comments: BTreeMap<usize, String>,
    pending_comment: Option<String>,
    loops: Vec<(String, u128)>,
    /// How many assignments to each net are still to come.
    remaining: BTreeMap<usize, usize>,
    /// The wires made for parts of expressions, with what drives them.
    pub temporaries: Vec<(usize, Driver)>,
    /// The registers that have been assigned so far.
    loaded: BTreeSet<usize>,
    /// Set in the rehearsal, which only fills `remaining`.
    counting: bool,
}

impl Process {
    pub fn run(scope: impl Fn() -> Scope, code: &[Statement]) -> (Self, Vec<Clocked>) {
        let mut rehearsal = Process { scope: scope(), counting: true, ..Process::default() };
        rehearsal.block(code);
        let mut process = Process { scope: scope(), remaining: rehearsal.remaining, ..Process::default() };
        let clocked = process.block(code);
        (process, clocked)
    }

    pub fn loop_index(&self, name: &str) -> Option<u128> {
        self.loops.iter().rev().find(|(index, _)| index == name).map(|&(_, value)| value)
    }

    /// The net for a path such as `taps[i+1]$q`.
    pub fn lookup(&self, path: &str) -> usize {
        let mut path = path.replace('\n', "").replace('.', "$").trim_end_matches("$next").to_owned();
        while let Some((start, end)) = path.find('[').zip(path.find(']')) {
            let term = |term: &str| {
                let (sign, name) = term.strip_prefix('-').map_or((1, term), |name| (-1, name));
                let value = self.loop_index(name).or(name.parse().ok());
                sign * value.unwrap_or_else(|| panic!("{path}: an index adds loop indices and numbers")) as i128
            };
            let index: i128 = path[start + 1..end].replace('-', "+-").split('+').map(term).sum();
            path.replace_range(start..=end, &format!("${index}"));
        }
        self.scope.index(&path)
    }

    /// The net that holds the value which `net` has at this point of `update`.
    pub fn current(&mut self, net: usize) -> usize {
        assert!(self.register_of(net).is_none(), "{}: read a register's q, not its d", self.scope.module);
        match self.drivers.get(&net) {
            Some(driver) if self.remaining.get(&net) > Some(&0) => {
                self.wire(driver.clone(), self.scope.nets[net].width)
            }
            _ => net,
        }
    }

    pub fn temporary(&mut self, text: String, width: usize) -> usize {
        self.wire(Driver::Text(text), width)
    }

    fn wire(&mut self, driver: Driver, width: usize) -> usize {
        let same = |(net, known): &&(usize, Driver)| *known == driver && self.scope.nets[*net].width == width;
        if let Some(&(net, _)) = self.temporaries.iter().find(same) {
            return net;
        }
        self.scope.declare(String::new(), &format!("term{}", self.temporaries.len()), Role::Wire, width);
        self.temporaries.push((self.scope.nets.len() - 1, driver));
        self.scope.nets.len() - 1
    }

    /// The register whose `d` this is.
    fn register_of(&self, net: usize) -> Option<usize> {
        let register = self.scope.find(&format!("{}$q", self.scope.nets[net].path.strip_suffix("$d")?))?;
        matches!(self.scope.nets[register].role, Role::Register(_)).then_some(register)
    }

    fn block(&mut self, code: &[Statement]) -> Vec<Clocked> {
        code.iter().flat_map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: &Statement) -> Vec<Clocked> {
        match statement {
            Statement::Assignment(Expr::Signal(path), value) => self.assign(self.lookup(path), value),
            Statement::If(branch) => self.branch(&branch.test, &branch.then, |process| match &branch.otherwise {
                Otherwise::Block(code) => process.block(code),
                Otherwise::Conditional(next) => process.statement(next),
                Otherwise::None => Vec::new(),
            }),
            Statement::Match(choice) => self.cases(&choice.test, &choice.cases),
            Statement::Loop(repeat) => (value_of(&repeat.from)..value_of(&repeat.to))
                .flat_map(|index| {
                    self.loops.push((repeat.index.clone(), index));
                    let clocked = self.block(&repeat.block);
                    self.loops.pop();
                    clocked
                })
                .collect(),
            Statement::Comment(call) => {
                self.pending_comment = call.split('"').nth(1).map(str::to_owned);
                Vec::new()
            }
            Statement::Macro(code) => self.block(code),
            Statement::Link(links) => links.iter().flat_map(|link| self.link(link)).collect(),
            _ => panic!("{}: assign whole signals, not parts of them", self.scope.module),
        }
    }

    fn assign(&mut self, net: usize, value: &Expr) -> Vec<Clocked> {
        let comment = self.pending_comment.take();
        let width = self.scope.nets[net].width;
        if let Some(register) = self.register_of(net) {
            // `dff_setup!` opens with d = q, which a clocked block leaves unsaid.
            let holds = matches!(value, Expr::Signal(path) if self.scope.find(path) == Some(register));
            if self.loaded.insert(register) && holds {
                return Vec::new();
            }
            let path = self.scope.nets[register].path.clone();
            let load = Clocked::Load { register: path, value: self.text(value, width) };
            return comment.map(Clocked::Comment).into_iter().chain([load]).collect();
        }
        let text = self.text(value, width);
        self.drivers.insert(net, Driver::Text(text));
        self.comments.extend(comment.map(|comment| (net, comment)));
        let remaining = self.remaining.entry(net).or_default();
        *remaining = if self.counting { *remaining + 1 } else { *remaining - 1 };
        Vec::new()
    }

    fn branch(
        &mut self,
        test: &Expr,
        then: &[Statement],
        rest: impl FnOnce(&mut Self) -> Vec<Clocked>,
    ) -> Vec<Clocked> {
        let (condition, guard) = (self.text(test, 1), self.operand(test, 1));
        let before = self.drivers.clone();
        let taken = self.block(then);
        let mut if_true = std::mem::replace(&mut self.drivers, before);
        let skipped = rest(self);
        let mut if_false = std::mem::take(&mut self.drivers);
        for net in 0..self.scope.nets.len() {
            let driver = match [&mut if_true, &mut if_false].map(|side| side.remove(&net).unwrap_or(Driver::Open)) {
                [Driver::Open, Driver::Open] => continue,
                [yes, no] if yes == no => yes,
                [Driver::Choice(inner, yes, same), no] if *same == no => {
                    Driver::Choice(format!("{guard} && {inner}"), yes, same)
                }
                [yes, no] => Driver::Choice(guard.clone(), yes.into(), no.into()),
            };
            self.drivers.insert(net, driver);
        }
        vec![Clocked::If(condition, taken, skipped)]
    }

    /// Rust's `match` is exhaustive, so its last arm needs no test.
    fn cases(&mut self, subject: &Expr, cases: &[VerilogCase]) -> Vec<Clocked> {
        match cases {
            [] => Vec::new(),
            [last] => self.block(&last.block),
            [first, rest @ ..] => {
                let label = match first.condition.parse::<u64>() {
                    Ok(number) => Expr::Literal(number.into()),
                    Err(_) => Expr::Signal(first.condition.clone()),
                };
                let test = Expr::Binary(subject.clone().into(), VerilogOp::Eq, label.into());
                self.branch(&test, &first.block, |process| process.cases(subject, rest))
            }
        }
    }

    fn link(&mut self, link: &VerilogLink) -> Vec<Clocked> {
        let (ends, from, to) = match link {
            VerilogLink::Forward(ends) => (ends, &ends.owner_name, &ends.other_name),
            VerilogLink::Backward(ends) => (ends, &ends.other_name, &ends.owner_name),
            VerilogLink::Bidirectional(_) => panic!("{}: InOut signals are not supported", self.scope.module),
        };
        self.assign(self.lookup(&format!("{to}{}", ends.my_name)), &Expr::Signal(format!("{from}{}", ends.my_name)))
    }
}
