//! Translates a default theory to a logic program whose stable models are its consistent extensions.
//!
//! Facts and consequents are split into conjuncts, the *premises*, and an atom of the program says that
//! one is in the base. An atom of the theory is *plain* if every premise about it is a literal. A
//! consistent base entails a clause over plain atoms just when it has one of its literals, so rules can
//! say that exactly. Anything else that a default asks of the base is a *question*: an atom that the
//! program is free to choose, and that a prover has to confirm. A disjunction-free theory has none.

use crate::default_logic::Selection;
use crate::default_logic::formula::{Formula, Formulas, Parts, is_contradictory};
use crate::default_logic::theory::{DefaultId, DefaultRule, Theory};
use crate::ground::propositional::{Atom, Body, GroundProgram, Head, Literal};
use crate::limits::{Limits, Stop};

const DEFAULTS_PER_CHECK: usize = 1 << 14;

/// A formula of the theory and the atom of the program that stands for it.
#[derive(Clone, Copy)]
pub struct Link {
    pub formula: Formula,
    pub atom: Atom,
}

#[derive(Default)]
pub struct Translation {
    pub program: GroundProgram,
    /// Each default with a rule whose body holds when it is generating.
    rules: Vec<(DefaultId, u32)>,
    pub premises: Vec<Link>,
    pub questions: Vec<Link>,
    /// Whether some premise is not a literal.
    has_disjunction: bool,
}

impl Translation {
    /// Translates the facts and the given defaults.
    pub fn new(
        theory: &Theory,
        defaults: &[DefaultId],
        selection: Option<Selection>,
        limits: &Limits,
    ) -> Result<Self, Stop> {
        let mut translator = Translator::new(&theory.formulas);
        for fact in theory.fact_conjuncts() {
            let atom = translator.premise(fact);
            translator.out.program.add_normal(atom, &[]);
        }
        for conjunct in defaults.iter().flat_map(|&id| theory.formulas.conjuncts(theory[id].consequent)) {
            translator.premise(conjunct);
        }
        for some in defaults.chunks(DEFAULTS_PER_CHECK) {
            limits.check()?;
            some.iter().for_each(|&default| translator.add_default(default, &theory[default]));
        }
        if let Some(Selection { formula, is_contained }) = selection {
            let entailed = translator.entailed(formula);
            translator.forbid(&[if is_contained { entailed.negative() } else { entailed.positive() }]);
        }
        Ok(translator.out)
    }

    /// Whether every stable model is an extension, so that no prover is needed.
    pub fn is_exact(&self) -> bool {
        self.questions.is_empty() && !self.has_disjunction
    }

    pub fn generating(&self, truth: &[bool]) -> Vec<DefaultId> {
        let applies = |rule: u32| self.program.rule(rule as usize).body.literals().all(|it| holds(truth, it));
        self.rules.iter().filter(|&&(_, rule)| applies(rule)).map(|&(default, _)| default).collect()
    }
}

pub fn holds(truth: &[bool], literal: Literal) -> bool {
    truth[literal.atom().index()] == literal.is_positive()
}

struct Translator<'a> {
    formulas: &'a Formulas,
    out: Translation,
    always: Atom,
    never: Atom,
    /// The atom that says a formula is in the base, if it can be.
    in_base: Vec<Option<Atom>>,
    /// The atom that says the base entails a formula, once that has been asked.
    entailed: Vec<Option<Atom>>,
    /// Indexed by node.
    is_plain: Vec<bool>,
    body: Vec<Literal>,
}

impl<'a> Translator<'a> {
    fn new(formulas: &'a Formulas) -> Self {
        let mut out = Translation::default();
        let (always, never) = (out.program.atom_for(Body::Conjunction(&[])), out.program.new_atom());
        let entailed = vec![None; 2 * formulas.node_count()];
        let mut in_base = entailed.clone();
        in_base[Formula::TRUE.index()] = Some(always);
        let is_plain = vec![true; formulas.node_count()];
        Self { formulas, out, always, never, in_base, entailed, is_plain, body: Vec::new() }
    }

    fn forbid(&mut self, body: &[Literal]) {
        self.out.program.add_rule(Head::Disjunction(&[]), Body::Conjunction(body));
    }

    /// All premises are declared before anything is asked of the base.
    fn premise(&mut self, formula: Formula) -> Atom {
        if let Some(atom) = self.in_base[formula.index()] {
            return atom;
        }
        let atom = self.out.program.new_atom();
        self.in_base[formula.index()] = Some(atom);
        self.out.premises.push(Link { formula, atom });
        if let Some(opposite) = self.in_base[(!formula).index()] {
            self.forbid(&[atom.positive(), opposite.positive()]);
        }
        if !self.formulas.is_literal(formula) {
            self.out.has_disjunction = true;
            self.formulas.atoms(formula).iter().for_each(|tied| self.is_plain[tied.node()] = false);
        }
        atom
    }

    fn are_plain_literals(&self, parts: &[Formula]) -> bool {
        parts.iter().all(|&part| self.formulas.is_literal(part) && self.is_plain[part.node()])
    }

    /// The atoms that put the negation of one of these formulas in the base.
    fn opposites(&self, parts: Parts) -> impl Iterator<Item = Atom> {
        parts.into_iter().filter_map(|part| self.in_base[(!part).index()])
    }

    fn add_default(&mut self, default: DefaultId, rule: &DefaultRule) {
        let mut body = std::mem::take(&mut self.body);
        body.clear();
        if rule.prerequisite != Formula::TRUE {
            let needed = self.formulas.conjuncts(rule.prerequisite);
            body.extend(needed.into_iter().map(|conjunct| self.entailed_conjunct(conjunct).positive()));
        }
        for &justification in &rule.justifications {
            let parts = self.formulas.conjuncts(justification);
            if self.are_plain_literals(&parts) && !is_contradictory(&parts) {
                body.extend(self.opposites(parts).map(Atom::negative));
            } else {
                body.push(self.entailed(!justification).negative());
            }
        }
        let conjuncts = self.formulas.conjuncts(rule.consequent);
        let heads: Vec<Atom> = conjuncts.into_iter().map(|conjunct| self.premise(conjunct)).collect();
        let number = self.out.program.rule_count() as u32;
        match heads[..] {
            // A selection default (section 4.5) blocks itself, so it never generates.
            [head] if body.contains(&head.negative()) => self.forbid(&body),
            [head] => self.out.program.add_normal(head, &body),
            _ => {
                let applied = self.out.program.atom_for(Body::Conjunction(&body)).positive();
                heads.iter().for_each(|&head| self.out.program.add_normal(head, &[applied]));
            }
        }
        self.out.rules.push((default, number));
        self.body = body;
    }

    /// The atom that says that the base entails a formula.
    fn entailed(&mut self, formula: Formula) -> Atom {
        if self.formulas.split(formula).is_none() {
            return self.entailed_conjunct(formula);
        }
        let conjuncts = self.formulas.conjuncts(formula).into_iter();
        let body: Vec<Literal> = conjuncts.map(|part| self.entailed_conjunct(part).positive()).collect();
        self.out.program.atom_for(Body::Conjunction(&body))
    }

    fn entailed_conjunct(&mut self, formula: Formula) -> Atom {
        if self.are_plain_literals(&[formula]) {
            return self.in_base[formula.index()].unwrap_or(self.never);
        }
        if let Some(atom) = self.entailed[formula.index()] {
            return atom;
        }
        let denials = self.formulas.conjuncts(!formula);
        if is_contradictory(&denials) {
            return self.always;
        }
        let atom = self.out.program.new_atom();
        self.entailed[formula.index()] = Some(atom);
        if !self.are_plain_literals(&denials) {
            self.out.program.add_rule(Head::Choice(&[atom]), Body::Conjunction(&[]));
            self.out.questions.push(Link { formula, atom });
        }
        // For a question these rules are only a shortcut: they decide the obvious cases without the prover.
        let reasons: Vec<Atom> = self.opposites(denials).chain(self.in_base[formula.index()]).collect();
        reasons.iter().for_each(|reason| self.out.program.add_normal(atom, &[reason.positive()]));
        atom
    }
}
