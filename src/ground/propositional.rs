//! The ground program: rules over numbered atoms, in the shape of aspif, stored flat.
//!
//! Every stored weight of a rule body is positive, so every body is monotone in its positive
//! literals. An atom that heads no rule is false. A shown fact needs no atom and no rule.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::fmt::{Display, Write};
use std::ops::Not;

use rustc_hash::FxHashMap;

use super::acyclicity::Edges;
use super::computed::ComputedText;
use super::directive::{External, Heuristic};
use crate::program::aggregate::Scale;

index_vec::define_index_type! {
    /// A propositional atom. They are numbered from 0, with no gaps.
    pub struct Atom = u32;
}

impl Atom {
    pub fn positive(self) -> Literal {
        Literal(self.raw() << 1)
    }

    pub fn negative(self) -> Literal {
        !self.positive()
    }
}

/// An atom or its default negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    pub fn atom(self) -> Atom {
        Atom::from_raw_unchecked(self.0 >> 1)
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }
}

/// The complement. That of `not a` is `a`, which in a body differs from `not not a`: for that, see
/// [`GroundProgram::negation`].
impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub type Weighted = (Literal, i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head<'a> {
    /// No atom for a headless rule, one for a normal rule, more for a disjunctive one.
    Disjunction(&'a [Atom]),
    Choice(&'a [Atom]),
}

impl<'a> Head<'a> {
    pub fn atoms(self) -> &'a [Atom] {
        let (Self::Disjunction(atoms) | Self::Choice(atoms)) = self;
        atoms
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    Conjunction(&'a [Literal]),
    /// Holds if the weights of the true literals reach the bound.
    AtLeast(i64, &'a [Weighted]),
}

impl<'a> Body<'a> {
    /// The weight that its true literals have to reach.
    pub fn bound(self) -> i64 {
        match self {
            Self::Conjunction(literals) => literals.len() as i64,
            Self::AtLeast(bound, _) => bound,
        }
    }

    /// The literals of a conjunction weigh 1.
    pub fn weighted(self) -> impl Iterator<Item = Weighted> + Clone + 'a {
        let (plain, weighted): (&[Literal], &[Weighted]) = match self {
            Self::Conjunction(literals) => (literals, &[]),
            Self::AtLeast(_, weighted) => (&[], weighted),
        };
        plain.iter().map(|&literal| (literal, 1)).chain(weighted.iter().copied())
    }

    pub fn literals(self) -> impl Iterator<Item = Literal> + Clone + 'a {
        self.weighted().map(|(literal, _)| literal)
    }

    pub fn positive_atoms(self) -> impl Iterator<Item = Atom> + Clone + 'a {
        self.literals().filter(|literal| literal.is_positive()).map(Literal::atom)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule<'a> {
    pub head: Head<'a>,
    pub body: Body<'a>,
}

/// Where a rule's parts end in the shared buffers; they start where the rule before ends.
#[derive(Clone, Copy, Debug, Default)]
struct RuleEnds {
    head: u32,
    literals: u32,
    /// Counts the weight bodies so far.
    sums: u32,
    choice: bool,
}

/// Texts stored end to end.
#[derive(Clone, Debug, Default)]
struct Texts {
    buffer: String,
    ends: Vec<usize>,
}

impl Texts {
    fn push(&mut self, text: impl Display) {
        write!(self.buffer, "{text}").expect("writing to a string cannot fail");
        self.ends.push(self.buffer.len());
    }

    fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        let starts = std::iter::once(0).chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.buffer[start..end])
    }
}

#[derive(Clone, Debug, Default)]
pub struct GroundProgram {
    atoms: u32,
    rules: Vec<RuleEnds>,
    heads: Vec<Atom>,
    literals: Vec<Literal>,
    /// Each weight body's bound, and its range of `weighted`.
    sums: Vec<(i64, u32, u32)>,
    weighted: Vec<Weighted>,
    minimize: BTreeMap<i64, Vec<Weighted>>,
    /// What the weights of all costs have been multiplied by.
    cost_scale: Scale,
    externals: BTreeMap<Atom, External>,
    heuristics: Vec<Heuristic>,
    projection: Option<Vec<Atom>>,
    pub edges: Edges,
    facts: Texts,
    texts: Texts,
    conditions: Vec<Atom>,
    computed: Vec<ComputedText>,
}

impl GroundProgram {
    pub fn new_atom(&mut self) -> Atom {
        self.atoms += 1;
        Atom::from_raw(self.atoms - 1)
    }

    pub fn atom_count(&self) -> usize {
        self.atoms as usize
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> + use<> {
        (0..self.atoms).map(Atom::from_raw)
    }

    /// A negative weight counts for the literal's negation, so it gives no positive support.
    /// The bound and the magnitudes of the weights must add up to no more than `i64::MAX`.
    pub fn add_rule(&mut self, head: Head, body: Body) {
        match body {
            Body::Conjunction(literals) => self.literals.extend_from_slice(literals),
            Body::AtLeast(mut bound, weighted) => {
                let mut monotone = Vec::with_capacity(weighted.len());
                for &(literal, weight) in weighted.iter().filter(|&&(_, weight)| weight != 0) {
                    bound -= weight.min(0);
                    monotone.push((if weight < 0 { self.negation(literal) } else { literal }, weight.abs()));
                }
                let start = self.weighted.len() as u32;
                self.weighted.append(&mut monotone);
                self.sums.push((bound, start, self.weighted.len() as u32));
            }
        }
        self.heads.extend_from_slice(head.atoms());
        self.rules.push(RuleEnds {
            head: self.heads.len() as u32,
            literals: self.literals.len() as u32,
            sums: self.sums.len() as u32,
            choice: matches!(head, Head::Choice(_)),
        });
    }

    /// Adds the normal rule `head :- body.`
    pub fn add_normal(&mut self, head: Atom, body: &[Literal]) {
        self.add_rule(Head::Disjunction(&[head]), Body::Conjunction(body));
    }

    /// A new atom whose only rule has this body.
    pub fn atom_for(&mut self, body: Body) -> Atom {
        let atom = self.new_atom();
        self.add_rule(Head::Disjunction(&[atom]), body);
        atom
    }

    /// `not literal`, through a new atom if that is a double negation.
    pub fn negation(&mut self, literal: Literal) -> Literal {
        if literal.is_positive() { !literal } else { self.atom_for(Body::Conjunction(&[literal])).negative() }
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    pub fn rule(&self, index: usize) -> Rule<'_> {
        let from = index.checked_sub(1).map_or_else(RuleEnds::default, |before| self.rules[before]);
        let to = self.rules[index];
        let atoms = &self.heads[from.head as usize..to.head as usize];
        let body = if from.sums == to.sums {
            Body::Conjunction(&self.literals[from.literals as usize..to.literals as usize])
        } else {
            let (bound, start, end) = self.sums[from.sums as usize];
            Body::AtLeast(bound, &self.weighted[start as usize..end as usize])
        };
        Rule { head: if to.choice { Head::Choice(atoms) } else { Head::Disjunction(atoms) }, body }
    }

    pub fn rules(&self) -> impl Iterator<Item = Rule<'_>> + Clone {
        (0..self.rule_count()).map(|index| self.rule(index))
    }

    /// Adds to the cost at a priority. Weights may be negative; their magnitudes at one priority
    /// must add up to no more than `i64::MAX`.
    pub fn minimize(&mut self, priority: i64, weighted: &[Weighted]) {
        self.minimize.entry(priority).or_default().extend_from_slice(weighted);
    }

    pub fn cost_scale(&self) -> Scale {
        self.cost_scale
    }

    /// Moves to a multiple of the present scale. The weights have to stay in range.
    pub fn scale_costs(&mut self, scale: Scale) {
        let factor = scale.over(std::mem::replace(&mut self.cost_scale, scale));
        if factor > 1 {
            self.minimize.values_mut().flatten().for_each(|term| term.1 *= factor);
        }
    }

    /// The cost function of each priority, the most important first.
    pub fn objectives(&self) -> impl Iterator<Item = (i64, &[Weighted])> {
        self.minimize.iter().rev().map(|(&priority, weighted)| (priority, weighted.as_slice()))
    }

    /// Declares an external, or changes its value. One that has been released stays so.
    pub fn set_external(&mut self, atom: Atom, value: External) {
        let current = self.externals.entry(atom).or_insert(value);
        if *current != External::Released {
            *current = value;
        }
    }

    pub fn external(&self, atom: Atom) -> Option<External> {
        self.externals.get(&atom).copied()
    }

    /// Those that head a rule are among them, although their values no longer count.
    pub fn externals(&self) -> impl Iterator<Item = (Atom, External)> {
        self.externals.iter().map(|(&atom, &value)| (atom, value))
    }

    /// The program with a fact for each external that is true, and a choice for each that is free.
    pub fn without_externals(&self) -> Cow<'_, Self> {
        let mut open = self.externals.clone();
        open.retain(|_, value| matches!(value, External::True | External::Free));
        if open.is_empty() {
            return Cow::Borrowed(self);
        }
        let mut closed = Self { externals: BTreeMap::new(), ..self.clone() };
        for atom in &self.heads {
            open.remove(atom);
        }
        for (atom, value) in open {
            let head =
                if value == External::Free { Head::Choice(&[atom]) } else { Head::Disjunction(&[atom]) };
            closed.add_rule(head, Body::Conjunction(&[]));
        }
        Cow::Owned(closed)
    }

    pub fn add_heuristic(&mut self, heuristic: Heuristic) {
        self.heuristics.push(heuristic);
    }

    pub fn heuristics(&self) -> &[Heuristic] {
        &self.heuristics
    }

    /// Adds atoms to the projection. With none, it still makes the projection explicit.
    pub fn project(&mut self, atoms: &[Atom]) {
        self.projection.get_or_insert_default().extend_from_slice(atoms);
    }

    pub fn clear_projection(&mut self) {
        self.projection = None;
    }

    /// `None` if the program has no `#project` statement; the shown atoms then take its place.
    pub fn projection(&self) -> Option<&[Atom]> {
        self.projection.as_deref()
    }

    /// Shows a text in the models where the condition holds. A text that may be given twice
    /// needs [`Self::merge_repeated_texts`] afterwards.
    pub fn show(&mut self, text: impl Display, condition: &[Literal]) {
        let atom = match *condition {
            [] => return self.facts.push(text),
            [literal] if literal.is_positive() => literal.atom(),
            _ => self.atom_for(Body::Conjunction(condition)),
        };
        self.texts.push(text);
        self.conditions.push(atom);
    }

    /// Shows a text that has totals. No engine sees it, so it has no part in consequences or in a projection.
    pub fn compute(&mut self, text: ComputedText) {
        self.computed.push(text);
    }

    pub fn computed_texts(&self) -> &[ComputedText] {
        &self.computed
    }

    /// The texts that every model shows.
    pub fn shown_facts(&self) -> impl Iterator<Item = &str> + Clone {
        self.facts.iter()
    }

    /// The other texts, each with the atom that shows it.
    pub fn shown_atoms(&self) -> impl Iterator<Item = (&str, Atom)> + Clone {
        self.texts.iter().zip(self.conditions.iter().copied())
    }

    /// Leaves each text in the output table once, under the disjunction of its conditions.
    pub fn merge_repeated_texts(&mut self) {
        let (facts, texts) = (std::mem::take(&mut self.facts), std::mem::take(&mut self.texts));
        let conditions = std::mem::take(&mut self.conditions);
        // The position of a conditional text, and whether its atom is a disjunction made here.
        let mut seen: FxHashMap<&str, Option<(usize, bool)>> = FxHashMap::default();
        for fact in facts.iter().filter(|fact| seen.insert(fact, None).is_none()) {
            self.facts.push(fact);
        }
        for (text, atom) in texts.iter().zip(conditions) {
            match seen.entry(text) {
                Entry::Vacant(entry) => {
                    entry.insert(Some((self.conditions.len(), false)));
                    self.show(text, &[atom.positive()]);
                }
                Entry::Occupied(mut entry) => {
                    let Some((position, merged)) = entry.get_mut() else { continue };
                    if !std::mem::replace(merged, true) {
                        let first = [self.conditions[*position].positive()];
                        self.conditions[*position] = self.atom_for(Body::Conjunction(&first));
                    }
                    self.add_normal(self.conditions[*position], &[atom.positive()]);
                }
            }
        }
    }

    /// The same atoms, objectives and directives, with no rules and nothing shown: the start of a translation.
    pub fn without_rules(&self) -> Self {
        Self {
            atoms: self.atoms,
            minimize: self.minimize.clone(),
            cost_scale: self.cost_scale,
            externals: self.externals.clone(),
            heuristics: self.heuristics.clone(),
            projection: self.projection.clone(),
            ..Self::default()
        }
    }
}
