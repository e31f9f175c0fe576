//! The goals of a proof, in the order in which they arise.
//!
//! A true atom is justified by one true body, and a false atom by a false literal in each body that
//! would force it. A goal that is on the agenda already succeeds coinductively. That is sound for a
//! loop of false atoms, which is an unfounded set, and for any loop through negation. A true atom on a
//! positive cycle has to use the body that the solver has found to be well-founded.

use super::Prover;
use super::atoms::{AtomId, Atoms, BodyId, Kind, Literal, State};
use super::log::Log;
use super::obligation::{Instance, InstanceId};
use crate::constraint::Reason;
use crate::learn::Lit;
use crate::program::completion::{Completion, Recursion};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// A literal that the solver has made true, with its body once it has one.
    Hold(Literal, Option<BodyId>),
    /// A true atom whose well-founded body has changed.
    Renew(AtomId),
    Refute(BodyId),
    /// An atom that has to have a justified value, whichever it is.
    Settle(AtomId),
    /// An instance of an obligation has to be refuted. If the candidate has `demanded` it and a premise is
    /// false, the proof relies on that.
    Instance {
        id: InstanceId,
        is_demanded: bool,
    },
    /// An aggregate whose elements are settled has this value by its guard.
    Compare(Literal),
    /// Some equality of the body has to be false of the skolems, though not of their whole regions.
    Distinguish(BodyId),
}

#[derive(Clone, Copy, Default)]
struct Position {
    goals: u32,
    done: u32,
    checked: u32,
    asserted: u32,
}

#[derive(Default)]
pub struct Agenda {
    goals: Vec<Goal>,
    done: u32,
    /// How much of nmr_check is justified.
    checked: u32,
    /// Where the agenda stood when each decision was made.
    levels: Vec<Position>,
    /// The theory literals that the skolems have to meet, and how many are known to be satisfiable.
    pub asserted: Vec<Literal>,
    pub verified: usize,
    /// Changes whenever those do.
    pub version: u64,
    pub log: Option<Box<Log>>,
    /// How often a goal has been pursued.
    pub steps: u64,
}

pub enum Progress {
    Proved,
    Decide(Lit),
    Load(AtomId),
    /// A theory literal may be false already, for all that the solver knows.
    Test(Literal),
    /// Whether the rest of an atom's instances are few has to be known before any is loaded.
    Expand(AtomId),
    /// The rest of an atom's instances have to be spoken of all at once.
    Lift(AtomId),
    /// The literal lies deeper than the search may go for now.
    TooDeep(Literal),
    /// An aggregate has to be worked out for the present values of its elements.
    Evaluate(AtomId),
    /// While these literals hold, a goal cannot be decided.
    Undecided(Vec<Literal>, Reason),
}

impl Agenda {
    /// The level of the solver that it has followed to.
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    /// Notes where it stands, for each level of the solver that is new.
    pub fn open_levels(&mut self, level: u32) {
        let (goals, asserted) = (self.goals.len() as u32, self.asserted.len() as u32);
        self.levels
            .resize(level as usize, Position { goals, done: self.done, checked: self.checked, asserted });
    }

    /// False if it is at no higher level.
    pub fn backtrack(&mut self, level: u32, atoms: &mut Atoms) -> bool {
        let Some(&position) = self.levels.get(level as usize) else { return false };
        for goal in self.goals.drain(position.goals as usize..) {
            if let Goal::Hold(literal, _) = goal {
                atoms[literal.atom()].wanted = false;
            }
        }
        for literal in self.asserted.drain(position.asserted as usize..) {
            atoms[literal.atom()].theory_mut().into_iter().for_each(|theory| theory.is_asserted = false);
            self.version += 1;
        }
        self.verified = self.verified.min(self.asserted.len());
        self.log.iter_mut().for_each(|log| log.backtrack(position.goals as usize));
        (self.done, self.checked) = (position.done, position.checked);
        self.levels.truncate(level as usize);
        true
    }

    /// Adds a goal that the candidate has shown to be needed. False if it is there already.
    pub fn add(&mut self, goal: Goal) -> bool {
        let is_new = !self.goals.contains(&goal);
        if is_new {
            self.goals.push(goal);
        }
        is_new
    }

    pub fn extend(&mut self, goals: Vec<Goal>) {
        self.goals.extend(goals);
    }

    pub fn justified(&self) -> impl Iterator<Item = (Literal, Option<BodyId>)> {
        self.goals.iter().filter_map(|&goal| {
            if let Goal::Hold(literal, body) = goal { Some((literal, body)) } else { None }
        })
    }
}

impl Prover {
    pub(super) fn decide(&mut self, lit: Lit) {
        self.solver.decide(lit);
        self.agenda.open_levels(self.solver.level());
        // Having been at the level below is no backjump.
        self.solver.take_lowest_level();
    }

    pub(super) fn want(&mut self, literal: Literal) {
        let new = !std::mem::replace(&mut self.atoms[literal.atom()].wanted, true);
        let Agenda { log, goals, done, .. } = &mut self.agenda;
        log.iter_mut().for_each(|log| log.want(literal, new, goals.len(), *done));
        if new {
            self.agenda.goals.push(Goal::Hold(literal, None));
            self.kept.iter_mut().for_each(|kept| kept.note(literal));
            self.assert(literal);
        }
    }

    /// Has the skolems meet a theory literal that the solver has made true.
    fn assert(&mut self, literal: Literal) {
        if let Some(theory) = self.atoms[literal.atom()].theory_mut()
            && !std::mem::replace(&mut theory.is_asserted, true)
        {
            self.agenda.asserted.push(literal);
            self.agenda.version += 1;
        }
    }

    /// Works through the agenda until the solver has to act. With `saved`, choices follow its saved phases.
    pub(super) fn justify(&mut self, completion: &Completion, saved: bool) -> Progress {
        loop {
            self.agenda.steps += 1;
            let step = match self.agenda.goals.get(self.agenda.done as usize) {
                Some(&goal) => self.pursue(completion, goal, saved).map(|()| self.agenda.done += 1),
                None => match self.next_check() {
                    Some(goal) => self.pursue(completion, goal, saved).map(|()| self.agenda.checked += 1),
                    None if self.distrust_kept_proof() || self.renew_sources() => Ok(()),
                    None => Err(Progress::Proved),
                },
            };
            if let Err(progress) = step {
                return progress;
            }
        }
    }

    fn next_check(&self) -> Option<Goal> {
        let number = self.agenda.checked as usize;
        self.checks.goals.get(self.kept.as_ref().map_or(Some(number), |kept| kept.due(number))?).copied()
    }

    fn pursue(&mut self, completion: &Completion, goal: Goal, saved: bool) -> Result<(), Progress> {
        match goal {
            Goal::Hold(literal, _) => {
                let body = self.hold(completion, literal, saved)?;
                let Agenda { log, goals, done, .. } = &mut self.agenda;
                goals[*done as usize] = Goal::Hold(literal, body);
                log.iter_mut().for_each(|log| log.grow(goals.len(), *done));
            }
            Goal::Renew(atom) => _ = self.support(atom, saved)?,
            Goal::Refute(body) => {
                let literal = self.refuter(completion, body, 0, saved)?;
                self.want(literal)
            }
            Goal::Settle(atom) => {
                let lit = self.lit(Literal::new(atom, true));
                let guess = if self.is_preferred(lit) { lit } else { !lit };
                self.want(Literal::new(atom, self.solver.value(lit).ok_or(Progress::Decide(guess))?));
            }
            Goal::Instance { id, is_demanded } => self.refute_instance(completion, id, is_demanded, saved)?,
            Goal::Compare(literal) => {
                let comparison = self.comparison(literal.atom()).ok_or(Progress::Evaluate(literal.atom()))?;
                self.want(if literal.is_positive() { comparison } else { !comparison })
            }
            Goal::Distinguish(body) => {
                let literal = self.refuter(completion, body, 0, saved)?;
                self.assert(literal)
            }
        }
        Ok(())
    }

    fn hold(
        &mut self,
        completion: &Completion,
        literal: Literal,
        saved: bool,
    ) -> Result<Option<BodyId>, Progress> {
        let (id, atom) = (literal.atom(), &self.atoms[literal.atom()]);
        match &atom.kind {
            Kind::Undecided(reason) => return Err(Progress::Undecided(vec![literal], **reason)),
            Kind::Theory(_) => {}
            _ if atom.depth > self.depth_bound => return Err(Progress::TooDeep(literal)),
            Kind::Exists if atom.is_quantified() && !literal.is_positive() => {
                let standing = self.obligations.standing(id);
                self.agenda.goals.extend(standing.map(|id| Goal::Instance { id, is_demanded: false }));
            }
            // A true atom tries its first instances before it is lifted. The lifted atom has no source, so it may
            // not support one that could lie on a positive cycle.
            kind if let Some((last, expansion)) = self.unfinished(id)
                && expansion.can_be_lifted()
                && (!literal.is_positive()
                    || matches!(kind, Kind::Rest(_))
                        && completion[atom.owner].class.recursion == Recursion::None) =>
            {
                if !self.budget.is_spent_by(expansion) {
                    return Err(Progress::Expand(last));
                }
                let lifted = *self.budget.lifted.get(&id).ok_or(Progress::Lift(id))?;
                self.want(Literal::new(lifted, literal.is_positive()));
            }
            _ if atom.state != State::Loaded => return Err(Progress::Load(id)),
            Kind::Call if let Some(assignment) = self.assignments.get(&id) => {
                self.agenda.goals.extend(assignment.atoms().map(Goal::Settle).chain([Goal::Compare(literal)]))
            }
            Kind::Threshold(threshold) => {
                self.agenda.goals.extend(threshold.terms.iter().map(|term| Goal::Settle(term.0.atom())))
            }
            _ if literal.is_positive() => return self.support(id, saved).map(Some),
            _ => self
                .agenda
                .goals
                .extend(self.atoms.bodies(id).filter(|&body| !self.atoms[body].choice).map(Goal::Refute)),
        }
        Ok(None)
    }

    /// The conditions are made true if they can be, so that the instance's skolems lie where it was needed. They
    /// are only asserted, and so the literal that refutes it gets as wide a region as its own reasons allow.
    fn refute_instance(
        &mut self,
        completion: &Completion,
        id: InstanceId,
        is_demanded: bool,
        saved: bool,
    ) -> Result<(), Progress> {
        let instance = self.obligations.get(id);
        let Instance { body, conditions, premises, is_copy, .. } = *instance;
        for place in 0..conditions {
            let condition = self.atoms.literals(body)[place];
            let lit = self.atoms.lit(condition);
            match self.solver.value(lit) {
                _ if matches!(self.atoms[condition.atom()].kind, Kind::Undecided(_)) => {}
                None => return Err(Progress::Decide(lit)),
                Some(true) => self.assert(condition),
                Some(false) => {
                    if (is_demanded || is_copy) && place < premises {
                        self.want(!condition)
                    } else {
                        self.assert(!condition)
                    }
                    return Ok(());
                }
            }
        }
        let literal = self.refuter(completion, body, conditions, saved)?;
        self.want(literal);
        Ok(())
    }

    pub(super) fn source(&self, atom: AtomId) -> Option<BodyId> {
        let atom = &self.atoms[atom];
        let var = atom.lit.filter(|_| atom.sourced && !atom.bodies.is_empty())?.var();
        Some(BodyId::from_raw(atom.bodies.start + self.solver.source(var)? as u32))
    }

    fn is_preferred(&self, lit: Lit) -> bool {
        self.solver.saved_phase(lit.var()) == lit.is_positive()
    }

    fn support(&mut self, atom: AtomId, saved: bool) -> Result<BodyId, Progress> {
        let rank = |&body: &BodyId| match self.solver.value(self.atoms[body].lit) {
            Some(true) => 0,
            None => 1 + u8::from(saved && !self.is_preferred(self.atoms[body].lit)),
            Some(false) => 3,
        };
        let body = self
            .source(atom)
            .or_else(|| self.atoms.bodies(atom).min_by_key(rank))
            .expect("a true atom has a body");
        if self.solver.value(self.atoms[body].lit).is_none() {
            return Err(Progress::Decide(self.atoms[body].lit));
        }
        (0..self.atoms.literals(body).len()).for_each(|place| self.want(self.atoms.literals(body)[place]));
        Ok(body)
    }

    /// The opposite of a false literal of the body, from the one at `first` on.
    ///
    /// A constraint that the skolems cannot meet costs nothing. Failing that, a hypothesis leaves their regions
    /// whole where a constraint would split them, and one of a low stratum brings the fewest goals with it.
    fn refuter(
        &mut self,
        completion: &Completion,
        body: BodyId,
        first: usize,
        saved: bool,
    ) -> Result<Literal, Progress> {
        let (mut best, mut undecided, mut untested) = (None, None, None);
        for (place, &literal) in self.atoms.literals(body).iter().enumerate() {
            let (atom, lit) = (&self.atoms[literal.atom()], self.atoms.lit(literal));
            let rank = match (self.solver.value(lit), &atom.kind) {
                (_, Kind::Undecided(reason)) => {
                    undecided = Some((literal, **reason));
                    continue;
                }
                _ if place < first => continue,
                (Some(true), _) => continue,
                (Some(false), _) if atom.wanted => return Ok(!literal),
                (Some(false), _) => (0, self.solver.level_of(lit.var())),
                (None, Kind::Theory(theory)) => {
                    if theory.tested != Some(self.agenda.version) {
                        untested = untested.or(Some(literal));
                    }
                    (2, 0)
                }
                (None, _) if atom.key.has_skolems() => {
                    (1, 2 * completion[atom.owner].class.height + u32::from(saved && self.is_preferred(lit)))
                }
                (None, _) => (1, u32::from(saved && self.is_preferred(lit))),
            };
            best = best.filter(|&(least, _)| least <= rank).or(Some((rank, literal)));
        }
        match (best, undecided) {
            (Some(((0, _), literal)), _) => Ok(!literal),
            (Some(_), _) if let Some(literal) = untested => Err(Progress::Test(literal)),
            (Some((_, literal)), _) => Err(Progress::Decide(!self.atoms.lit(literal))),
            (None, undecided) => {
                let (excuse, reason) = undecided.expect("a false body has a literal that is not true");
                let others = self.atoms.literals(body).iter().copied().filter(|&literal| literal != excuse);
                Err(Progress::Undecided(others.collect(), reason))
            }
        }
    }

    /// Loading deeper atoms can move a source. True if some atom has to be justified again.
    fn renew_sources(&mut self) -> bool {
        let stale = |&atom: &AtomId| {
            self.source(atom).is_some_and(|body| {
                self.solver.value(self.atoms[body].lit) != Some(true)
                    || self.atoms.literals(body).iter().any(|literal| !self.atoms[literal.atom()].wanted)
            })
        };
        let true_atoms =
            self.agenda.justified().filter(|goal| goal.0.is_positive()).map(|goal| goal.0.atom());
        let renewed: Vec<_> = true_atoms.filter(stale).map(Goal::Renew).collect();
        self.agenda.goals.extend(&renewed);
        !renewed.is_empty()
    }
}
