//! The goals of a proof, in the order in which they arise.
//!
//! A true atom is justified by one true body, and a false atom by a false literal in each body that
//! would force it. A goal that is on the agenda already succeeds coinductively. That is sound for a
//! loop of false atoms, which is an unfounded set, and for any loop through negation. A true atom on a
//! positive cycle has to use the body that the solver has found to be well-founded.

use super::Round;
use super::atoms::{AtomId, Atoms, BodyId, Kind, Literal, State};
use super::log::Log;
use crate::constraint::Reason;
use crate::learn::Lit;

#[derive(Clone, Copy)]
enum Goal {
    /// A literal that the solver has made true, with its body once it has one.
    Hold(Literal, Option<BodyId>),
    /// A true atom whose well-founded body has changed.
    Renew(AtomId),
    Refute(BodyId),
    /// An atom that has to have a justified value, whichever it is.
    Settle(AtomId),
}

#[derive(Clone, Copy, Default)]
struct Position {
    goals: u32,
    done: u32,
    checked: u32,
}

#[derive(Default)]
pub struct Agenda {
    goals: Vec<Goal>,
    done: u32,
    /// How much of nmr_check is justified.
    checked: u32,
    /// Where the agenda stood when each decision was made.
    levels: Vec<Position>,
    pub log: Option<Box<Log>>,
}

pub enum Progress {
    Proved,
    Decide(Lit),
    Load(AtomId),
    /// A goal could not be decided, and its branch has been closed.
    Undecided(Reason),
}

impl Agenda {
    pub fn backtrack(&mut self, level: u32, atoms: &mut Atoms) {
        let Some(&position) = self.levels.get(level as usize) else { return };
        for goal in self.goals.drain(position.goals as usize..) {
            if let Goal::Hold(literal, _) = goal {
                atoms[literal.atom()].wanted = false;
            }
        }
        self.log.iter_mut().for_each(|log| log.backtrack(position.goals as usize));
        (self.done, self.checked) = (position.done, position.checked);
        self.levels.truncate(level as usize);
    }

    pub fn justified(&self) -> impl Iterator<Item = (Literal, Option<BodyId>)> {
        self.goals.iter().filter_map(|&goal| {
            if let Goal::Hold(literal, body) = goal { Some((literal, body)) } else { None }
        })
    }
}

impl Round {
    pub(super) fn decide(&mut self, lit: Lit) {
        let agenda = &mut self.agenda;
        agenda.levels.push(Position {
            goals: agenda.goals.len() as u32,
            done: agenda.done,
            checked: agenda.checked,
        });
        self.solver.decide(lit);
        // Having been at the level below is no backjump.
        self.solver.take_lowest_level();
    }

    pub(super) fn want(&mut self, literal: Literal) {
        let new = !std::mem::replace(&mut self.atoms[literal.atom()].wanted, true);
        let Agenda { log, goals, done, .. } = &mut self.agenda;
        log.iter_mut().for_each(|log| log.want(literal, new, goals.len(), *done));
        if new {
            self.agenda.goals.push(Goal::Hold(literal, None));
        }
    }

    /// Works through the agenda until the solver has to act. With `saved`, choices follow its saved phases.
    pub(super) fn justify(&mut self, saved: bool) -> Progress {
        loop {
            let step = match self.agenda.goals.get(self.agenda.done as usize) {
                Some(&goal) => self.pursue(goal, saved).map(|()| self.agenda.done += 1),
                None => match self.next_check() {
                    Some(goal) => self.pursue(goal, saved).map(|()| self.agenda.checked += 1),
                    None if self.renew_sources() => Ok(()),
                    None => Err(Progress::Proved),
                },
            };
            if let Err(progress) = step {
                return progress;
            }
        }
    }

    fn next_check(&self) -> Option<Goal> {
        let (checks, place) = (self.checks.as_ref()?, self.agenda.checked as usize);
        let unsettled = || Some(Goal::Settle(*checks.unsettled.get(place - checks.nogoods.len())?));
        checks.nogoods.get(place).map(|&body| Goal::Refute(body)).or_else(unsettled)
    }

    fn pursue(&mut self, goal: Goal, saved: bool) -> Result<(), Progress> {
        match goal {
            Goal::Hold(literal, _) => {
                let body = self.hold(literal, saved)?;
                let Agenda { log, goals, done, .. } = &mut self.agenda;
                goals[*done as usize] = Goal::Hold(literal, body);
                log.iter_mut().for_each(|log| log.grow(goals.len(), *done));
            }
            Goal::Renew(atom) => _ = self.support(atom, saved)?,
            Goal::Refute(body) => self.refute(body, saved)?,
            Goal::Settle(atom) => {
                let lit = self.lit(Literal::new(atom, true));
                let guess = if self.is_preferred(lit) { lit } else { !lit };
                self.want(Literal::new(atom, self.solver.value(lit).ok_or(Progress::Decide(guess))?));
            }
        }
        Ok(())
    }

    fn hold(&mut self, literal: Literal, saved: bool) -> Result<Option<BodyId>, Progress> {
        let id = literal.atom();
        match &self.atoms[id].kind {
            Kind::Undecided(reason) => {
                self.solver.add_clause(&[!self.atoms.lit(literal)]);
                return Err(Progress::Undecided(**reason));
            }
            _ if self.atoms[id].state != State::Loaded => return Err(Progress::Load(id)),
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

    pub(super) fn source(&self, atom: AtomId) -> Option<BodyId> {
        let atom = &self.atoms[atom];
        let var = atom.lit.filter(|_| atom.sourced && !atom.bodies.is_empty())?.var();
        Some(BodyId(atom.bodies.start + self.solver.source(var)? as u32))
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

    fn refute(&mut self, body: BodyId, saved: bool) -> Result<(), Progress> {
        let (mut best, mut undecided) = (None, None);
        for &literal in self.atoms.literals(body) {
            let (atom, lit) = (&self.atoms[literal.atom()], self.atoms.lit(literal));
            let rank = match (self.solver.value(lit), &atom.kind) {
                (_, Kind::Undecided(reason)) => {
                    undecided = Some((lit, **reason));
                    continue;
                }
                (Some(true), _) => continue,
                (Some(false), _) if atom.wanted => {
                    self.want(!literal);
                    return Ok(());
                }
                (Some(false), _) => (0, self.solver.level_of(lit.var())),
                (None, _) => (1, u32::from(saved && self.is_preferred(lit))),
            };
            best = best.filter(|&(least, _)| least <= rank).or(Some((rank, literal)));
        }
        match (best, undecided) {
            (Some(((0, _), literal)), _) => self.want(!literal),
            (Some((_, literal)), _) => return Err(Progress::Decide(!self.atoms.lit(literal))),
            (None, undecided) => {
                let (excuse, reason) = undecided.expect("a false body has a literal that is not true");
                let clause: Vec<_> =
                    self.lits(body).into_iter().filter(|&lit| lit != excuse).map(|lit| !lit).collect();
                self.solver.add_clause(&clause);
                return Err(Progress::Undecided(reason));
            }
        }
        Ok(())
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
