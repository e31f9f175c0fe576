//! Disjunctive rules for the positive loops whose stable models lie beyond normal programs. The grounder and
//! the top-down engine both translate through this, each with its own [`Rules`].
//!
//! A recursive aggregate or conditional literal has Ferraris's semantics: in the reduct it is evaluated again on
//! the smaller model. Both sides first read the atoms that hinder it as negated, which is exact unless atoms
//! of both kinds lie on a loop with it. Then [`saturate`] adds the translation of Alviano, Faber and Gebser,
//! "Rewriting recursive aggregates in answer set programming: back to monotonicity".
//!
//! Every atom added here is determined by the others, so stable models correspond one to one.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// A weight formula. What has a positive weight *helps* it to hold, and what has a negative one *hinders* it.
#[derive(Clone, Debug)]
pub enum Formula<L> {
    Literal(L),
    AtLeast(i64, Vec<(Self, i64)>),
}

impl<L: Copy> Formula<L> {
    pub fn at_least(bound: i64, terms: impl IntoIterator<Item = (L, i64)>) -> Self {
        Self::AtLeast(
            bound,
            terms.into_iter().map(|(literal, weight)| (Self::Literal(literal), weight)).collect(),
        )
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::AtLeast(1, parts.into_iter().map(|part| (part, 1)).collect())
    }

    pub fn implication(condition: L, conclusion: L) -> Self {
        Self::at_least(0, [(conclusion, 1), (condition, -1)])
    }

    /// Its literals, each with whether it helps.
    pub fn literals(&self) -> Vec<(L, bool)> {
        let (mut found, mut pending) = (Vec::new(), vec![(self, true)]);
        while let Some((formula, helps)) = pending.pop() {
            match formula {
                Self::Literal(literal) => found.push((*literal, helps)),
                Self::AtLeast(_, terms) => {
                    pending.extend(terms.iter().map(|it| (&it.0, helps == (it.1 > 0))))
                }
            }
        }
        found
    }

    /// Whether some of the literals that pass the test help it, and some hinder it.
    pub fn is_mixed(&self, test: impl Fn(L) -> bool) -> bool {
        let literals = self.literals();
        [true, false]
            .iter()
            .all(|&side| literals.iter().any(|&(literal, helps)| helps == side && test(literal)))
    }

    pub fn map<M>(&self, convert: &mut impl FnMut(L) -> M) -> Formula<M> {
        match self {
            Self::Literal(literal) => Formula::Literal(convert(*literal)),
            Self::AtLeast(bound, terms) => Formula::AtLeast(
                *bound,
                terms.iter().map(|(part, weight)| (part.map(convert), *weight)).collect(),
            ),
        }
    }
}

/// What a literal is to the loop in hand.
pub enum Meaning<L> {
    /// It is negated or lies outside the loop, so the reduct fixes its value.
    Fixed,
    /// An atom of the program.
    Atom,
    /// An atom that only names a formula. Such definitions form no cycle.
    Formula(Formula<L>),
}

/// The ground rules of one positive loop.
pub trait Rules {
    type Literal: Copy + Eq + Hash;

    fn meaning(&self, literal: Self::Literal) -> Meaning<Self::Literal>;

    /// `not literal`.
    fn not(&mut self, literal: Self::Literal) -> Self::Literal;

    /// A new atom, derived when the weights of the true literals reach the bound. They are all positive.
    fn at_least(&mut self, bound: i64, terms: &[(Self::Literal, i64)]) -> Self::Literal;

    /// Adds a disjunctive rule, whose heads are atoms of the loop or new ones.
    fn add_rule(&mut self, heads: &[Self::Literal], body: &[Self::Literal]);

    fn not_not(&mut self, literal: Self::Literal) -> Self::Literal {
        let negated = self.not(literal);
        self.not(negated)
    }

    /// A new atom, derived when so many of the literals hold.
    fn count(&mut self, bound: usize, literals: &[Self::Literal]) -> Self::Literal {
        self.at_least(bound as i64, &literals.iter().map(|&literal| (literal, 1)).collect::<Vec<_>>())
    }
}

/// Lets `head` follow from a formula in every smaller model that satisfies it. `classical` is a literal that
/// holds in the same models as the formula, and from which `head` follows already.
pub fn saturate<R: Rules>(
    rules: &mut R,
    head: R::Literal,
    formula: &Formula<R::Literal>,
    classical: R::Literal,
) {
    let holds = rules.not_not(classical);
    let body = Saturation { rules, head, holds, failures: FxHashMap::default() }.translate(formula, true);
    rules.add_rule(&[head], &[holds, body]);
}

struct Saturation<'a, R: Rules> {
    rules: &'a mut R,
    head: R::Literal,
    /// The formula holds in the model whose reduct is taken.
    holds: R::Literal,
    failures: FxHashMap<R::Literal, R::Literal>,
}

impl<R: Rules> Saturation<'_, R> {
    /// A monotone literal that is derived when the formula has this value in the smaller model.
    fn translate(&mut self, formula: &Formula<R::Literal>, value: bool) -> R::Literal {
        let (bound, terms) = match *formula {
            Formula::Literal(literal) => return if value { literal } else { self.failure(literal) },
            Formula::AtLeast(bound, ref terms) => (bound, terms),
        };
        let (mut bound, sign) = if value { (bound, 1) } else { (1 - bound, -1) };
        let mut monotone = Vec::with_capacity(terms.len());
        for (part, weight) in terms {
            bound -= (sign * weight).min(0);
            monotone.push((self.translate(part, sign * weight > 0), weight.abs()));
        }
        self.rules.at_least(bound, &monotone)
    }

    /// A literal that is derived when the smaller model lacks this one.
    fn failure(&mut self, literal: R::Literal) -> R::Literal {
        if let Some(&known) = self.failures.get(&literal) {
            return known;
        }
        let absent = self.rules.not(literal);
        let failure = match self.rules.meaning(literal) {
            Meaning::Fixed => absent,
            Meaning::Formula(formula) => {
                let fails = self.translate(&formula, false);
                self.rules.count(1, &[absent, fails])
            }
            // A smaller model has to take the atom or its complement. The head makes all the complements true,
            // so the model is minimal only if every way of choosing derives the head.
            Meaning::Atom => {
                let complement = self.rules.count(1, &[absent, self.head]);
                self.rules.add_rule(&[complement, literal], &[self.holds]);
                complement
            }
        };
        self.failures.insert(literal, failure);
        failure
    }
}

/// An atom of a disjunctive head with conditions.
pub struct Disjunct<L> {
    pub atom: L,
    /// The atom and one of its conditions hold.
    pub active: L,
    /// The bodies of its shifted rules, without the goal that it is the only active disjunct.
    pub bodies: Vec<Vec<L>>,
}

/// Undoes the shift of a head with conditions, for disjuncts that share a loop: unless one of the `others` is
/// active, one of the active disjuncts follows once all their conditions have.
pub fn join_disjuncts<R: Rules>(rules: &mut R, disjuncts: &[Disjunct<R::Literal>], others: &[R::Literal]) {
    let mut body: Vec<_> = others.iter().map(|&other| rules.not(other)).collect();
    let (mut heads, mut allowed, mut has_plain) = (Vec::new(), Vec::new(), false);
    for &Disjunct { atom, active, ref bodies } in disjuncts {
        // The conditions of such a disjunct are certain, so its bodies are the rule's, and one copy will do.
        let is_plain = active == atom && !bodies.iter().any(|body| body.contains(&atom));
        if is_plain && std::mem::replace(&mut has_plain, true) {
            heads.push(atom);
            continue;
        }
        let bodies: Vec<_> = bodies.iter().map(|literals| rules.count(literals.len(), literals)).collect();
        let derived = rules.count(1, &bodies);
        allowed.push(derived);
        if is_plain {
            heads.push(atom);
            continue;
        }
        let (inactive, is_active) = (rules.not(active), rules.not_not(active));
        let head = rules.count(2, &[atom, is_active]);
        rules.add_rule(&[atom], &[head]);
        heads.push(head);
        body.push(rules.count(1, &[derived, inactive]));
    }
    body.push(rules.count(1, &allowed));
    rules.add_rule(&heads, &body);
}
