//! The search of DeReS (sections 3.2 and 3.3, Figures 1, 4 and 5): stratum by stratum, a binary tree of
//! sets of defaults, each a candidate for the generating defaults of an extension.
//!
//! The inconsistent extension is settled first. From then on only consistent bases are kept, so the local
//! prover is exact.
//!
//! The tree departs from the paper's in two ways, which lose no extension. A default joins a candidate only
//! when the candidate proves its prerequisite, so the closure of Figure 1 is built along the branch. And
//! subtrees are pruned: a default that the candidate blocks stays blocked below it, and a default that all
//! the open ones together could not block has to be generating. Nor can a justification that the candidate relies
//! on be refuted below it, so the tree is exponential only in the distinct justifications.

mod base;
mod prover;
mod tableau;

use std::ops::ControlFlow;

use index_vec::{IndexVec, index_vec};

use super::strata::Strata;
use super::theory::{DefaultId, Theory};
use super::{ProverName, Run, Selection};
use crate::engine::End;
use crate::limits::Stop;
use base::Base;
use prover::{Full, Local, Lookup, Prover};
use tableau::Tableau;

pub fn search(run: &mut Run, prover: ProverName) -> Result<End, Stop> {
    let (formulas, limits) = (&run.theory.formulas, run.limits);
    match prover {
        ProverName::Full => search_with(run, Full::new(formulas, limits)),
        ProverName::Local => search_with(run, Local::new(formulas, limits)),
        ProverName::Lookup => search_with(run, Lookup::new(formulas)),
        ProverName::FullTableau => search_with(run, Tableau::full(formulas, limits)),
        ProverName::LocalTableau => search_with(run, Tableau::local(formulas, limits)),
    }
}

fn search_with(run: &mut Run, prover: impl Prover) -> Result<End, Stop> {
    let strata = Strata::new(run.theory);
    let mut search = Search {
        theory: run.theory,
        strata: &strata,
        base: Base::new(prover, run.limits),
        choices: index_vec![Choice::Open; run.theory.defaults.len()],
        trail: Vec::new(),
        floors: Vec::new(),
        applicable: Vec::new(),
        candidates: 0,
    };
    let end = search.run(run);
    run.count("strata", strata.count() as u64);
    run.count("prover_calls", search.base.calls);
    run.count("candidates", search.candidates);
    end
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    Open,
    /// In the candidate; the sets without it are still to be searched.
    Tried,
    /// In the candidate, and in every extension of this subtree.
    Forced,
    Rejected,
}

impl Choice {
    fn is_in(self) -> bool {
        matches!(self, Self::Tried | Self::Forced)
    }
}

enum Verdict {
    /// The candidate generates an extension of its stratum, and the base now holds its consequents.
    /// Generating sets form an antichain, so the subtree has no other.
    Extension,
    /// More defaults have been chosen.
    Grown,
    Barren,
}

/// A default that the candidate does not block.
#[derive(Clone, Copy)]
struct Applicable {
    default: DefaultId,
    /// Whether the candidate proves its prerequisite.
    is_ready: bool,
}

struct Search<'a, P> {
    theory: &'a Theory,
    strata: &'a Strata,
    base: Base<'a, P>,
    choices: IndexVec<DefaultId, Choice>,
    /// The defaults that are not open, each with its stratum.
    trail: Vec<(DefaultId, u32)>,
    /// For each stratum entered, the length of the base below it.
    floors: Vec<usize>,
    applicable: Vec<Applicable>,
    candidates: u64,
}

impl<P: Prover> Search<'_, P> {
    fn run(&mut self, run: &mut Run) -> Result<End, Stop> {
        if !self.is_consistent()? {
            return Ok(run.accept_inconsistent());
        }
        // The formula asked about may have a disjunction, whatever the prover.
        let (formulas, limits) = (&self.theory.formulas, run.limits);
        let mut judge =
            run.options.selection.map(|wanted| (wanted, Base::new(Local::new(formulas, limits), limits)));
        let mut generating = Vec::new();
        self.floors.push(self.base.len());
        loop {
            let mut flow = ControlFlow::Continue(());
            if self.floors.len() > self.strata.count() {
                generating.clear();
                generating.extend(self.theory.default_ids().filter(|&id| self.choices[id].is_in()));
                if self.is_selected(&generating, judge.as_mut())? {
                    flow = run.accept(&generating)?;
                }
            } else {
                match self.examine(self.floors.len() - 1)? {
                    Verdict::Extension => {
                        self.floors.push(self.base.len());
                        continue;
                    }
                    Verdict::Grown => continue,
                    Verdict::Barren => {}
                }
            }
            if !self.backtrack() {
                return Ok(End::Exhausted);
            }
            if flow.is_break() {
                return Ok(End::Enough);
            }
        }
    }

    /// Whether the facts, closed under the justification-free defaults, are consistent (Figure 5). If so
    /// the base is left with the facts.
    fn is_consistent(&mut self) -> Result<bool, Stop> {
        for fact in self.theory.fact_conjuncts() {
            if !self.base.admit(fact)? {
                return Ok(false);
            }
        }
        let (facts, mut rules) = (self.base.len(), Vec::new());
        for stratum in self.strata.iter() {
            rules.clear();
            rules.extend(stratum.iter().filter(|&&default| self.theory[default].justifications.is_empty()));
            if !self.close(&mut rules, true)? {
                return Ok(false);
            }
        }
        self.base.truncate(facts);
        Ok(true)
    }

    /// Closes the base under the defaults, taken as rules of inference. If `guarded`, gives up and
    /// returns false once the base would be inconsistent.
    fn close(&mut self, rules: &mut [DefaultId], guarded: bool) -> Result<bool, Stop> {
        let mut applied = 0;
        loop {
            let before = applied;
            for position in before..rules.len() {
                let rule = &self.theory[rules[position]];
                if !self.base.proves(rule.prerequisite)? {
                    continue;
                }
                if !guarded {
                    self.base.push(rule.consequent);
                } else if !self.base.admit(rule.consequent)? {
                    return Ok(false);
                }
                rules.swap(applied, position);
                applied += 1;
            }
            if applied == before {
                return Ok(true);
            }
        }
    }

    /// Sets the base to the candidate's and finds what it leaves applicable. False if it is inconsistent
    /// or blocks one of its own defaults, as all its supersets then do.
    fn assume_candidate(&mut self, stratum: usize) -> Result<bool, Stop> {
        self.base.truncate(self.floors[stratum]);
        self.applicable.clear();
        for &default in self.strata.get(stratum) {
            if self.choices[default].is_in() && !self.base.admit(self.theory[default].consequent)? {
                return Ok(false);
            }
        }
        for &default in self.strata.get(stratum) {
            let (rule, is_in) = (&self.theory[default], self.choices[default].is_in());
            if !self.base.blocks(rule)? {
                let is_ready = !is_in && self.base.proves(rule.prerequisite)?;
                self.applicable.push(Applicable { default, is_ready });
            } else if is_in {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn examine(&mut self, stratum: usize) -> Result<Verdict, Stop> {
        self.candidates += 1;
        if !self.assume_candidate(stratum)? {
            return Ok(Verdict::Barren);
        }
        let ready = || self.applicable.iter().filter(|rule| rule.is_ready).map(|rule| rule.default);
        let is_open = |&default: &DefaultId| self.choices[default] == Choice::Open;
        let Some(first) = ready().find(is_open) else {
            return Ok(if ready().next().is_none() { Verdict::Extension } else { Verdict::Barren });
        };

        let mut open: Vec<DefaultId> =
            self.applicable.iter().map(|rule| rule.default).filter(is_open).collect();
        self.close(&mut open, false)?;
        let members = self.applicable.iter().filter(|rule| self.choices[rule.default].is_in());
        let mut relied_on: Vec<_> =
            members.flat_map(|rule| &self.theory[rule.default].justifications).collect();
        relied_on.sort_unstable();
        let chosen = self.trail.len();
        for position in 0..self.applicable.len() {
            let Applicable { default, is_ready } = self.applicable[position];
            let justifications = self.theory[default].justifications.iter();
            let at_risk = justifications.filter(|it| relied_on.binary_search(it).is_err());
            if is_ready && !self.base.refutes_any(at_risk.copied())? {
                if self.choices[default] == Choice::Rejected {
                    return Ok(Verdict::Barren);
                }
                self.choose(default, Choice::Forced, stratum);
            }
        }
        if self.trail.len() == chosen {
            self.choose(first, Choice::Tried, stratum);
        }
        Ok(Verdict::Grown)
    }

    fn choose(&mut self, default: DefaultId, choice: Choice, stratum: usize) {
        self.choices[default] = choice;
        self.trail.push((default, stratum as u32));
    }

    /// Rejects the latest default that was tried. False if there is none.
    fn backtrack(&mut self) -> bool {
        while let Some((default, stratum)) = self.trail.pop() {
            if std::mem::replace(&mut self.choices[default], Choice::Open) == Choice::Tried {
                self.choose(default, Choice::Rejected, stratum as usize);
                self.floors.truncate(stratum as usize + 1);
                return true;
            }
        }
        false
    }

    fn is_selected(
        &self,
        generating: &[DefaultId],
        judge: Option<&mut (Selection, Base<Local>)>,
    ) -> Result<bool, Stop> {
        let Some((Selection { formula, is_contained }, base)) = judge else { return Ok(true) };
        base.truncate(0);
        self.theory.base(generating).for_each(|member| base.push(member));
        Ok(base.proves(*formula)? == *is_contained)
    }
}
