//! Compiles the control constructs of procedural code, in the frame of their clause.
//!
//! Each branch numbers its slots from the same start. A variable that outlives the construct is made before it, and a
//! branch that has set fewer slots than another clears the rest, so the slots in use are a prefix on every path.

use rustc_hash::FxHashMap;

use super::{Compiler, Source};
use crate::program::procedural::{Branch, Node, Reader, TooDeep};
use crate::resolve::code::{Address, Entry, Instruction, Mode, Run};
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Pool};

/// How many terms of a body each variable occurs in.
type Occurrences = FxHashMap<u32, u32>;

/// What a goal has to know of its surroundings.
#[derive(Clone, Copy)]
struct Context<'a> {
    /// The slot with the height that a cut goes back to.
    barrier: u32,
    /// Nothing follows it, so its code returns.
    is_last: bool,
    occurrences: &'a Occurrences,
}

fn occurrences<'n>(nodes: impl IntoIterator<Item = &'n Node>, pool: &Pool) -> Occurrences {
    let mut counts = Occurrences::default();
    for node in nodes {
        node.terms(&mut |term| pool.parameters(term, |variable| *counts.entry(variable).or_default() += 1));
    }
    counts
}

fn parts(branch: &Branch) -> impl Iterator<Item = &Node> {
    branch.condition.iter().chain([&branch.body])
}

fn fails(branch: &Branch) -> bool {
    matches!(&branch.body, Node::Or(branches) if branches.is_empty())
}

impl Resolver<'_> {
    /// The code of a goal that has arrived at run time. Its parameters are the first slots, and a cut in it is local.
    pub fn goal_entry(&mut self, goal: Cell, parameters: usize, mode: Mode) -> Result<Entry, TooDeep> {
        let node =
            Node::Opaque(Box::new(Reader::new(self.completion.program, self.pool, false).read(goal, &[])?));
        let head: Vec<_> = (0..parameters as u32).map(Cell::parameter).collect();
        Ok(self.compiler(Source::UNPLACED, mode, parameters, parameters).clause(&head, &node))
    }
}

impl Compiler<'_, '_> {
    /// A clause as it is written. If it cuts, its barrier is in the slot after the arguments.
    pub(super) fn written(mut self, head: &[Cell], body: Cell) -> Entry {
        let node = Reader::new(self.completion.program, self.pool, self.source.in_prelude).read(body, &[]);
        self.slots.resize(self.slots.len().max(self.pool.parameter_count(body)), None);
        self.clause(head, &node.expect("the loader has read it"))
    }

    fn clause(mut self, head: &[Cell], body: &Node) -> Entry {
        let (address, occurrences) = (self.head(head), occurrences([body], self.pool));
        self.node(body, Context { barrier: head.len() as u32, is_last: true, occurrences: &occurrences });
        self.finish(address)
    }

    fn node(&mut self, node: &Node, context: Context) {
        let inner = Context { is_last: false, ..context };
        match node {
            Node::And(goals) if let Some((last, others)) = goals.split_last() => {
                others.iter().for_each(|goal| self.node(goal, inner));
                return self.node(last, context);
            }
            Node::And(_) => {}
            Node::Or(branches) => return self.branches(branches, context),
            Node::Cut => self.emit(Instruction::Cut(context.barrier)),
            Node::Not { goal, .. } => {
                let refuted = Branch {
                    condition: Some((**goal).clone()),
                    construct: "\\+",
                    body: Node::Or(Vec::new()),
                };
                return self.branches(&[refuted, Branch::plain(Node::TRUE)], context);
            }
            Node::Opaque(goal) => return self.opaque(goal, context),
            &Node::Findall { template, ref goal, list } => {
                self.emit(Instruction::Collect);
                let (before, fork) = ((self.slots.clone(), self.used), self.fork());
                self.opaque(goal, inner);
                let template = self.slot_of(template);
                self.emit(Instruction::Keep(template));
                (self.slots, self.used) = before;
                self.land(fork);
                let list = self.slot_of(list);
                self.emit(Instruction::Gather(list));
            }
            Node::Call(call) => return self.prolog_call(call, context.is_last),
        }
        if context.is_last {
            self.emit(Instruction::Proceed);
        }
    }

    /// A goal whose cuts are local to it.
    fn opaque(&mut self, goal: &Node, context: Context) {
        let barrier = if goal.cuts() { self.mark() } else { context.barrier };
        self.node(goal, Context { barrier, ..context });
    }

    fn mark(&mut self) -> u32 {
        let slot = self.slot();
        self.emit(Instruction::Mark(slot));
        slot
    }

    fn fork(&mut self) -> Address {
        self.code.emit(Instruction::Fork(Address::FAIL), self.used)
    }

    /// Has an earlier instruction go to the next one.
    fn land(&mut self, from: Address) {
        let here = self.code.next_address();
        match &mut self.code.instructions[from.index()] {
            Instruction::Fork(address)
            | Instruction::Compare { otherwise: address, .. }
            | Instruction::HasType { otherwise: address, .. }
            | Instruction::Identical { otherwise: address, .. } => *address = here,
            _ => {}
        }
    }

    fn branches(&mut self, branches: &[Branch], context: Context) {
        if !context.is_last {
            self.make_shared_variables(branches, context);
        }
        let (before, mut ends) = ((self.slots.clone(), self.used), Vec::new());
        for (place, branch) in branches.iter().enumerate() {
            let others = self.condition(branch, place + 1 < branches.len(), context);
            self.node(&branch.body, context);
            if !context.is_last && !fails(branch) {
                let jump = Instruction::Jump { to: Address::FAIL, unset: Run { start: self.used, count: 0 } };
                ends.push((self.code.emit(jump, self.used), self.used));
            }
            (self.slots, self.used) = before.clone();
            others.into_iter().for_each(|from| self.land(from));
        }
        if branches.is_empty() {
            self.emit(Instruction::Fail);
        }
        self.used = ends.iter().map(|end| end.1).fold(self.used, u32::max);
        for (jump, used) in ends {
            let unset = Run { start: used, count: self.used - used };
            self.code.instructions[jump.index()] = Instruction::Jump { to: self.code.next_address(), unset };
        }
    }

    /// Makes the variables that a branch may bind, and that occur outside the construct too.
    fn make_shared_variables(&mut self, branches: &[Branch], context: Context) {
        let inside = occurrences(branches.iter().flat_map(parts), self.pool);
        let bindable =
            occurrences(branches.iter().filter(|branch| !fails(branch)).flat_map(parts), self.pool);
        for variable in
            bindable.into_keys().filter(|variable| context.occurrences[variable] > inside[variable])
        {
            self.slot_of(Cell::parameter(variable));
        }
    }

    /// Starts a branch. Gives the instructions that have to lead to the next, if one `follows`.
    fn condition(&mut self, branch: &Branch, follows: bool, context: Context) -> Vec<Address> {
        let Some(condition) = &branch.condition else {
            return follows.then(|| self.fork()).into_iter().collect();
        };
        let context = Context { is_last: false, ..context };
        // Tests bind nothing, so they need no choice point.
        if self.is_test(condition) {
            let start = self.code.next_address().raw();
            self.node(condition, context);
            return (start..self.code.next_address().raw())
                .map(Address::from_raw)
                .filter(|_| follows)
                .collect();
        }
        let barrier = self.mark();
        let fork = follows.then(|| self.fork());
        self.opaque(condition, context);
        match (branch.is_soft(), follows) {
            (false, _) => self.emit(Instruction::Cut(barrier)),
            (true, true) => self.emit(Instruction::SoftCut(barrier)),
            (true, false) => {}
        }
        fork.into_iter().collect()
    }
}
