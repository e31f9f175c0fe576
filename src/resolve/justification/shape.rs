//! Takes the compiler's predicates out of a graph of steps, and cuts its cycles.

use rustc_hash::FxHashSet;

use super::{Basis, Justification, Step, StepId};

/// The steps, with each hidden one replaced by those below it, and none twice.
fn visible(steps: &[Step], ids: &[StepId]) -> Vec<StepId> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<_> = ids.iter().rev().copied().collect();
    while let Some(id) = pending.pop() {
        let step = &steps[id.index()];
        match seen.insert(id) {
            true if step.hidden && step.basis != Basis::Unlisted => pending.extend(step.because.iter().rev()),
            true => found.push(id),
            false => {}
        }
    }
    found
}

#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    /// It is an ancestor, below so many changes of sign.
    Open(u32),
    Done(StepId),
}

/// A step that the walk is inside.
struct Ancestor {
    id: StepId,
    copy: StepId,
    pending: std::vec::IntoIter<StepId>,
    negated: bool,
    changes: u32,
}

/// The steps that the roots reach, numbered in the order in which a reader meets them.
pub(super) fn arrange(steps: Vec<Step>, roots: &[StepId]) -> Justification {
    let mut visits = vec![Visit::Unseen; steps.len()];
    let mut arranged = Justification { steps: Vec::new(), roots: Vec::new() };
    let (mut roots, mut path) = (visible(&steps, roots).into_iter(), Vec::<Ancestor>::new());
    loop {
        let Some(id) = path.last_mut().map_or(&mut roots, |parent| &mut parent.pending).next() else {
            let Some(finished) = path.pop() else { return arranged };
            visits[finished.id.index()] = Visit::Done(finished.copy);
            continue;
        };
        let (step, parent) =
            (&steps[id.index()], path.last().map(|parent| (parent.copy, parent.negated, parent.changes)));
        let (above, changes) = parent.map_or((false, 0), |(_, negated, changes)| (negated, changes));
        let negated = step.statement.as_ref().map_or(above, |statement| statement.negated);
        let (changes, next) = (changes + u32::from(negated != above), StepId::new(arranged.steps.len()));
        let bare = || Step { because: Vec::new(), ..step.clone() };
        let copy = match visits[id.index()] {
            Visit::Done(copy) => copy,
            Visit::Open(earlier) => {
                let basis = if negated && changes == earlier { Basis::Unfounded } else { Basis::Circular };
                arranged.steps.push(Step { basis, place: None, ..bare() });
                next
            }
            Visit::Unseen => {
                arranged.steps.push(bare());
                visits[id.index()] = Visit::Open(changes);
                path.push(Ancestor {
                    id,
                    copy: next,
                    pending: visible(&steps, &step.because).into_iter(),
                    negated,
                    changes,
                });
                next
            }
        };
        parent
            .map_or(&mut arranged.roots, |(parent, ..)| &mut arranged.steps[parent.index()].because)
            .push(copy);
    }
}
