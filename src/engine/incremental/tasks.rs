//! The queue of tasks that gives the models of one part. A task reads the program and nothing else, and
//! leaves models and further tasks. So the work can pause after any of them, and threads can take several at once.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use super::bound::literal;
use super::implications::Implications;
use super::known::{Bits, ModelSet};
use super::parts::{Part, Parts};
use super::region::Region;
use super::search::{Search, Step};
use super::store::Store;
use super::work::{Budget, Phase, Work};
use crate::engine::cdcl::Cdcl;
use crate::engine::{End, GroundEngine, Model, Options, parallel};
use crate::ground::propositional::{Atom, Body, GroundProgram, Head};
use crate::limits::Limits;

/// With several threads, a task goes on until it has so many models, to be worth its thread.
const MODELS_PER_THREAD: usize = 256;

/// The models of a part that have been found since it last changed, and the tasks that give the others.
pub struct Update {
    pub found: ModelSet,
    /// The tasks that carry old models come first.
    pub queue: VecDeque<Task>,
    /// What the changes reach.
    pub region: Region,
}

impl Update {
    pub fn is_complete(&self) -> bool {
        self.queue.is_empty()
    }
}

/// The models whose values on the border are none of those seen.
#[derive(Default)]
pub struct Unseen {
    pub border: Vec<Atom>,
    pub seen: Vec<Bits>,
}

#[derive(Clone)]
pub enum Task {
    /// Phase two, for old models that agree on the region and its border.
    Carry {
        models: Arc<[Bits]>,
        disturbed: Vec<Atom>,
        /// They break a new constraint.
        is_violated: bool,
        /// The repair needs no branch, and no search follows it, so it has no budget.
        is_stratified: bool,
    },
    /// Completes in every way some old models that agree on the border, and from which the region has been cleared.
    Extend(Arc<[Bits]>),
    Search(Arc<Unseen>),
    Branch(Box<Branch>),
    /// A branch that is left to `cdcl`.
    Stuck(Box<Branch>),
}

impl Task {
    /// Such tasks may give one model twice. Any other gives each of its models once, and shares none with its like.
    pub fn carries(&self) -> bool {
        matches!(self, Self::Carry { .. })
            || matches!(self, Self::Branch(branch) if branch.goal.phase == Phase::Three)
    }
}

#[derive(Clone)]
pub struct Branch {
    search: Search,
    goal: Arc<Goal>,
}

/// How the models of a search become models of the part.
struct Goal {
    phase: Phase,
    /// Each is written into each of these, with the search's atoms at these places.
    onto: Arc<[Bits]>,
    places: Vec<usize>,
    /// Only models of these costs count.
    least: Vec<i64>,
}

pub fn costs(program: &GroundProgram, truth: &[bool]) -> Vec<i64> {
    Model { truth, costs: &[] }.costs_in(program).collect()
}

impl Branch {
    fn models(&self, truth: &[bool]) -> impl Iterator<Item = Bits> {
        let Goal { onto, places, least, .. } = &*self.goal;
        let onto = if costs(self.search.program(), truth) == *least { &onto[..] } else { &[] };
        onto.iter().map(move |model| model.with(places.iter().copied().zip(truth.iter().copied())))
    }

    /// Has `cdcl` list the models that the branch has left.
    pub fn hand_over(
        &self,
        options: &Options,
        limits: &Limits,
        receive: &mut dyn FnMut(Bits) -> ControlFlow<End>,
    ) -> ControlFlow<End> {
        let (options, mut flow) =
            (Options { assumptions: self.search.assumptions(), ..options.clone() }, Continue(()));
        let outcome = Cdcl::DEFAULT.solve(self.search.program(), &options, limits, &mut |model| {
            if self.search.has_left(model.truth) {
                flow = self.models(model.truth).try_for_each(&mut *receive);
            }
            flow.clone().map_break(drop)
        });
        flow?;
        if outcome.end == End::Exhausted { Continue(()) } else { Break(outcome.end) }
    }
}

/// What a task leaves.
#[derive(Default)]
struct Yield {
    models: Vec<(Phase, Bits)>,
    next: Option<Task>,
    work: Work,
}

/// What the tasks of one part read.
pub struct Context<'a> {
    pub store: &'a Store,
    pub parts: &'a Parts,
    pub part: &'a Part,
    /// It is settled, so it has the least costs.
    pub witness: &'a [bool],
    pub budget: Budget,
}

impl Context<'_> {
    pub fn reader(&self, model: &Bits) -> impl Fn(Atom) -> bool + Copy {
        move |atom| model.get(self.parts.place(atom))
    }

    /// Runs the first tasks of a queue, one on each thread, and returns their models.
    pub fn advance(
        &self,
        queue: &mut VecDeque<Task>,
        region: &Region,
        threads: NonZeroUsize,
        work: &mut Work,
    ) -> Vec<(Phase, Bits)> {
        while queue.len() < threads.get()
            && let Some(other) = queue.iter_mut().find_map(|task| match task {
                Task::Branch(branch) if branch.goal.phase == Phase::Search && branch.search.is_long() => {
                    Some(Branch { search: branch.search.split()?, goal: branch.goal.clone() })
                }
                _ => None,
            })
        {
            queue.push_back(Task::Branch(Box::new(other)));
        }
        let is_long = |task: &&Task| matches!(task, Task::Branch(branch) if branch.search.is_long());
        let has_long_front = queue.front().filter(is_long).is_some();
        let yields = if has_long_front && threads.get() > 1 {
            let tasks = queue.drain(..threads.get().min(queue.len()));
            parallel::map(tasks, |task| self.run(task, region, MODELS_PER_THREAD))
        } else {
            Vec::from_iter(queue.pop_front().map(|task| self.run(task, region, 1)))
        };
        let mut models = Vec::new();
        for mut done in yields.into_iter().rev() {
            work.absorb(&done.work);
            models.append(&mut done.models);
            done.next.into_iter().for_each(|task| queue.push_front(task));
        }
        models
    }

    fn run(&self, task: Task, region: &Region, wanted: usize) -> Yield {
        let over_region = |phase, onto: Arc<[Bits]>, guide, budget| {
            let search = Search::new(region.program(self.store, self.reader(&onto[0])), &[], guide, budget);
            let places = region.atoms.iter().map(|&atom| self.parts.place(atom)).collect();
            Box::new(Branch { search, goal: Arc::new(Goal { phase, onto, places, least: Vec::new() }) })
        };
        let branch = match task {
            Task::Carry { models, disturbed, is_violated, is_stratified } => {
                let implications = Implications::of(&disturbed, self.store, self.reader(&models[0]));
                if implications.are_none() && !is_violated {
                    let values =
                        implications.values.iter().map(|(&atom, &value)| (self.parts.place(atom), value));
                    let models =
                        models.iter().map(|model| (Phase::Two, model.with(values.clone()))).collect();
                    return Yield { models, ..Yield::default() };
                }
                let guide = region.guide(implications.sources(), self.reader(&models[0]));
                let steps = if is_stratified { u64::MAX } else { self.budget.steps };
                over_region(Phase::Three, models, Some(guide), Budget { steps, ..self.budget })
            }
            Task::Extend(models) => over_region(Phase::Search, models, None, self.budget),
            Task::Search(unseen) => self.search(&unseen),
            Task::Branch(branch) => branch,
            Task::Stuck(_) => return Yield { next: Some(task), ..Yield::default() },
        };
        resume(branch, wanted)
    }

    fn search(&self, Unseen { border, seen }: &Unseen) -> Box<Branch> {
        let atoms = &self.part.atoms;
        let mut program = Region::of_parts(atoms.iter().copied()).program(self.store, |_| false);
        let border: Vec<_> = border.iter().map(|&atom| Atom::new(self.parts.place(atom))).collect();
        for values in seen {
            let body: Vec<_> =
                (0..).zip(&border).map(|(place, &atom)| literal(atom, values.get(place))).collect();
            program.add_rule(Head::Disjunction(&[]), Body::Conjunction(&body));
        }
        let least = costs(&program, &atoms.iter().map(|atom| self.witness[atom.index()]).collect::<Vec<_>>());
        let (onto, places) = ([Bits::default()].into(), (0..atoms.len()).collect());
        let goal = Arc::new(Goal { phase: Phase::Search, onto, places, least });
        Box::new(Branch { search: Search::new(program, &border, None, self.budget), goal })
    }
}

/// A repair ends at its first model, or when it is stuck: the searches behind it in the queue find what it misses.
fn resume(mut branch: Box<Branch>, wanted: usize) -> Yield {
    let (mut done, phase) = (Yield::default(), branch.goal.phase);
    done.next = loop {
        match branch.search.resume(&mut done.work) {
            Step::Model(truth) => {
                let before = done.models.len();
                done.models.extend(branch.models(&truth).map(|model| (phase, model)));
                if phase == Phase::Three {
                    break None;
                }
                if done.models.len() > before {
                    branch.search.reward();
                }
                if done.models.len() >= wanted {
                    break Some(Task::Branch(branch));
                }
            }
            Step::Paused => break Some(Task::Branch(branch)),
            Step::Stuck if phase == Phase::Search => break Some(Task::Stuck(branch)),
            Step::Stuck | Step::Exhausted => break None,
        }
    };
    done
}
