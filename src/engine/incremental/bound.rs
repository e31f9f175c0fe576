//! The bounding and reducing of phase three: a partial assignment, and what follows from it.
//!
//! A total assignment that passes [`Assignment::propagate`] with no loop left to check is a stable model.

use std::borrow::Cow;

use crate::graph::{Components, Graph};
use crate::ground::dependency::shift;
use crate::ground::propositional::{Atom, GroundProgram, Head, Literal};

/// A program with its occurrence lists. Its disjunctions are shifted, unless it has a head cycle.
pub struct Indexed {
    pub program: GroundProgram,
    pub has_head_cycle: bool,
    /// The rule and the weight of each literal of a body.
    terms: Vec<(u32, i64)>,
    /// From each literal to its terms, and from each atom to the rules that derive it.
    usage: Graph,
    support: Graph,
    /// The heads of all the rules, and where those of each start. Propagation reads them too often to unpack the rule.
    heads: Vec<Atom>,
    head_starts: Vec<u32>,
    /// The greatest weight in each body.
    heaviest: Vec<i64>,
    /// The components of the positive dependency graph, and which of them are loops.
    components: Components,
    is_loop: Vec<bool>,
}

fn node(literal: Literal) -> u32 {
    2 * literal.atom().raw() + u32::from(literal.is_positive())
}

pub fn literal(atom: Atom, value: bool) -> Literal {
    if value { atom.positive() } else { atom.negative() }
}

impl Indexed {
    pub fn new(program: GroundProgram) -> Self {
        let (program, has_head_cycle) = match shift(&program) {
            Ok(Cow::Owned(shifted)) => (shifted, false),
            Ok(Cow::Borrowed(_)) => (program, false),
            Err(_) => (program, true),
        };
        let atoms = program.atom_count();
        let (mut terms, mut usage, mut support, mut positive, mut heaviest) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut heads, mut head_starts) = (Vec::new(), vec![0]);
        for (number, rule) in (0u32..).zip(program.rules()) {
            heads.extend_from_slice(rule.head.atoms());
            head_starts.push(heads.len() as u32);
            // A rule is a node between its heads and its body, so that a wide one has few edges.
            let between = atoms as u32 + number;
            for (literal, weight) in rule.body.weighted() {
                usage.push((node(literal), terms.len() as u32));
                terms.push((number, weight));
            }
            positive.extend(rule.body.positive_atoms().map(|atom| (between, atom.raw())));
            positive.extend(rule.head.atoms().iter().map(|head| (head.raw(), between)));
            support.extend(rule.head.atoms().iter().map(|head| (head.raw(), number)));
            heaviest.push(rule.body.weighted().map(|term| term.1).max().unwrap_or(0));
        }
        let components = Graph::new(atoms + program.rule_count(), positive.iter().copied()).components();
        Self {
            is_loop: components.iter().map(|members| members.len() > 1).collect(),
            usage: Graph::new(2 * atoms, usage.iter().copied()),
            support: Graph::new(atoms, support.iter().copied()),
            program,
            has_head_cycle,
            terms,
            heads,
            head_starts,
            heaviest,
            components,
        }
    }

    pub fn size(&self) -> u64 {
        (self.terms.len() + self.heaviest.len() + self.program.atom_count()) as u64
    }

    /// The rules whose bodies have the literal, with its weight in each.
    pub fn usage(&self, literal: Literal) -> impl Iterator<Item = (usize, i64)> {
        let terms = self.usage.successors(node(literal)).iter().map(|&term| self.terms[term as usize]);
        terms.map(|(rule, weight)| (rule as usize, weight))
    }

    pub fn heads(&self, rule: usize) -> &[Atom] {
        &self.heads[self.head_starts[rule] as usize..self.head_starts[rule + 1] as usize]
    }
}

#[derive(Clone, Copy)]
struct Counters {
    /// The weight that the body still needs in order to hold.
    need: i64,
    /// The weight that it can still lose. The rule is blocked if this is negative.
    slack: i64,
    /// While a loop is checked, the weight that has yet to be founded.
    unfounded: i64,
}

/// The rules of an atom that are not blocked: their count, and the exclusive or of their numbers, which names the
/// last one.
#[derive(Clone, Copy, Default)]
struct Supports {
    count: u32,
    mix: u32,
}

#[derive(Clone)]
pub struct Assignment {
    values: Vec<Option<bool>>,
    trail: Vec<Literal>,
    /// How much of the trail has been propagated; `None` before the rules have been looked at once.
    propagated: Option<usize>,
    rules: Vec<Counters>,
    supports: Vec<Supports>,
    /// The loops that have lost support since they were checked.
    suspects: Vec<u32>,
    is_suspect: Vec<bool>,
    /// All false between checks.
    is_founded: Vec<bool>,
    /// The occurrences visited so far.
    pub steps: u64,
}

/// The assignment extends to no stable model.
pub struct Conflict;

type Bounded = Result<(), Conflict>;

impl Assignment {
    pub fn new(index: &Indexed) -> Self {
        let atoms = index.program.atom_count();
        let mut supports = vec![Supports::default(); atoms];
        let mut rules = Vec::with_capacity(index.heaviest.len());
        for (number, rule) in (0u32..).zip(index.program.rules()) {
            let need = rule.body.bound().max(0);
            let slack = rule.body.weighted().map(|term| term.1).sum::<i64>() - need;
            rules.push(Counters { need, slack, unfounded: 0 });
            for head in rule.head.atoms().iter().filter(|_| slack >= 0) {
                supports[head.index()].count += 1;
                supports[head.index()].mix ^= number;
            }
        }
        Self {
            values: vec![None; atoms],
            trail: Vec::new(),
            propagated: None,
            rules,
            supports,
            suspects: (0..).zip(&index.is_loop).filter(|pair| *pair.1).map(|pair| pair.0).collect(),
            is_suspect: index.is_loop.clone(),
            is_founded: vec![false; atoms],
            steps: 0,
        }
    }

    pub fn value(&self, atom: Atom) -> Option<bool> {
        self.values[atom.index()]
    }

    pub fn truth(&self) -> Vec<bool> {
        self.values.iter().map(|&value| value == Some(true)).collect()
    }

    pub fn trail(&self) -> &[Literal] {
        &self.trail
    }

    pub fn is_blocked(&self, rule: usize) -> bool {
        self.rules[rule].slack < 0
    }

    /// The atom has to be open.
    pub fn set(&mut self, index: &Indexed, literal: Literal) {
        self.values[literal.atom().index()] = Some(literal.is_positive());
        self.trail.push(literal);
        self.count(index, literal, -1);
    }

    /// Reduces the rules by a literal, with a `sign` of -1, or takes that back, with 1.
    fn count(&mut self, index: &Indexed, literal: Literal, sign: i32) {
        self.steps += 1;
        for (rule, weight) in index.usage(literal) {
            self.rules[rule].need += i64::from(sign) * weight;
        }
        for (rule, weight) in index.usage(!literal) {
            let was_blocked = self.is_blocked(rule);
            self.rules[rule].slack += i64::from(sign) * weight;
            if was_blocked != self.is_blocked(rule) {
                for head in index.heads(rule) {
                    let supports = &mut self.supports[head.index()];
                    supports.count = supports.count.wrapping_add_signed(sign);
                    supports.mix ^= rule as u32;
                }
            }
        }
    }

    /// Goes back to a length of the trail at which nothing was left to propagate or check.
    pub fn undo(&mut self, index: &Indexed, length: usize) {
        while self.trail.len() > length
            && let Some(literal) = self.trail.pop()
        {
            self.values[literal.atom().index()] = None;
            self.count(index, literal, 1);
        }
        self.propagated = Some(length);
        self.suspects.drain(..).for_each(|component| self.is_suspect[component as usize] = false);
    }

    fn require(&mut self, index: &Indexed, literal: Literal) -> Bounded {
        match self.value(literal.atom()) {
            None => self.set(index, literal),
            Some(value) if value != literal.is_positive() => return Err(Conflict),
            Some(_) => {}
        }
        Ok(())
    }

    /// Draws the consequences of the rules and of support, forwards and backwards.
    pub fn propagate(&mut self, index: &Indexed) -> Bounded {
        if self.propagated.is_none() {
            (0..self.rules.len()).try_for_each(|rule| self.satisfy(index, rule))?;
            index.program.atoms().try_for_each(|atom| self.support(index, atom))?;
        }
        let mut next = self.propagated.unwrap_or(0);
        while let Some(&literal) = self.trail.get(next) {
            next += 1;
            index.usage(literal).try_for_each(|(rule, _)| self.satisfy(index, rule))?;
            for &head in index.usage(!literal).flat_map(|(rule, _)| index.heads(rule)) {
                self.support(index, head)?;
                let component = index.components.of[head.index()];
                if index.is_loop[component as usize]
                    && self.value(head) != Some(false)
                    && !std::mem::replace(&mut self.is_suspect[component as usize], true)
                {
                    self.suspects.push(component);
                }
            }
            if literal.is_positive() {
                self.support(index, literal.atom())?;
            } else {
                let rules = index.support.successors(literal.atom().raw());
                rules.iter().try_for_each(|&rule| self.satisfy(index, rule as usize))?;
            }
        }
        self.propagated = Some(next);
        Ok(())
    }

    /// A body that holds makes its head true, and one whose head is false must not come to hold.
    fn satisfy(&mut self, index: &Indexed, number: usize) -> Bounded {
        self.steps += 1;
        let Counters { need, slack, .. } = self.rules[number];
        if slack < 0 || need > index.heaviest[number] {
            return Ok(());
        }
        if need > 0 && index.heads(number).iter().any(|&head| self.value(head) != Some(false)) {
            return Ok(());
        }
        let rule = index.program.rule(number);
        let Head::Disjunction(heads) = rule.head else { return Ok(()) };
        if need <= 0 {
            return self.require(index, heads.first().ok_or(Conflict)?.positive());
        }
        for (literal, weight) in rule.body.weighted() {
            self.steps += 1;
            if weight >= need && self.value(literal.atom()).is_none() {
                self.set(index, !literal);
            }
        }
        Ok(())
    }

    /// An atom with no rule left is false, and a true one with a single rule needs its body.
    fn support(&mut self, index: &Indexed, atom: Atom) -> Bounded {
        self.steps += 1;
        let Supports { count, mix } = self.supports[atom.index()];
        if count == 0 {
            return self.require(index, atom.negative());
        }
        if count == 1 && self.value(atom) == Some(true) {
            let Counters { need, slack, .. } = self.rules[mix as usize];
            if need > 0 && slack < index.heaviest[mix as usize] {
                for (literal, weight) in index.program.rule(mix as usize).body.weighted() {
                    self.steps += 1;
                    if weight > slack && self.value(literal.atom()).is_none() {
                        self.set(index, literal);
                    }
                }
            }
        }
        Ok(())
    }

    /// Makes false the atoms of one suspect loop that cannot be derived from outside it. `None` if there is no suspect.
    pub fn check_a_loop(&mut self, index: &Indexed) -> Option<Bounded> {
        let component = self.suspects.pop()?;
        self.is_suspect[component as usize] = false;
        let count = self.values.len();
        let members = index.components.members(component as usize);
        let atoms = members.iter().take_while(|&&member| (member as usize) < count);
        let atoms: Vec<_> =
            atoms.map(|&atom| Atom::from_raw(atom)).filter(|&atom| self.value(atom) != Some(false)).collect();
        let is_inside = |node: usize| index.components.of[node] == component;
        let inner_usage =
            |atom: Atom| index.usage(atom.positive()).filter(move |&(rule, _)| is_inside(count + rule));
        for rule in members.iter().filter_map(|&member| (member as usize).checked_sub(count)) {
            self.rules[rule].unfounded = -self.rules[rule].slack;
        }
        for (rule, weight) in atoms.iter().flat_map(|&atom| inner_usage(atom)) {
            self.rules[rule].unfounded += weight;
            self.steps += 2;
        }
        self.steps += members.len() as u64;
        // A rule outside the loop has no positive literal in it.
        let founds = |&rule: &u32| match rule as usize {
            rule if is_inside(count + rule) => self.rules[rule].unfounded <= 0,
            rule => !self.is_blocked(rule),
        };
        let mut founded = atoms.clone();
        founded.retain(|atom| index.support.successors(atom.raw()).iter().any(founds));
        while let Some(atom) = founded.pop() {
            if std::mem::replace(&mut self.is_founded[atom.index()], true) {
                continue;
            }
            for (rule, weight) in inner_usage(atom) {
                let unfounded = &mut self.rules[rule].unfounded;
                *unfounded -= weight;
                if *unfounded <= 0 && *unfounded + weight > 0 {
                    let heads = index.heads(rule).iter().copied();
                    founded.extend(
                        heads.filter(|&head| is_inside(head.index()) && self.value(head) != Some(false)),
                    );
                }
            }
        }
        let mut unfounded = atoms;
        unfounded.retain(|atom| !std::mem::take(&mut self.is_founded[atom.index()]));
        Some(unfounded.into_iter().try_for_each(|atom| self.require(index, atom.negative())))
    }
}
