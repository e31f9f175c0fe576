//! Projects the variables that occur only once out of joins.
//!
//! In `:- move(X,_,T), on(_,X,T).` each `_` would multiply the rule's instances. Each call is replaced
//! by one to a *projection*, a table that has only the places that the rule needs.

use rustc_hash::FxHashMap;

use super::clause::{Clause, Conjunction, Goal, Head, Kind, Register, Registers, UNSET};
use super::table::{Table, TableId, Tables};
use crate::program::Body;
use crate::term::{Cell, Functor};

/// What a call has at a place. A call's places are its arguments and then theirs, level by level.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Needed,
    Dropped,
    /// The projection has only the rows with this term. A step of a plan thus projects only its own atoms.
    Constant(Cell),
    Compound(Functor),
}

pub fn project(clauses: &mut Vec<Clause>, tables: &mut Tables) {
    let mut projections: FxHashMap<(TableId, Vec<Place>), TableId> = FxHashMap::default();
    let mut definitions = Vec::new();
    let mut is_derived = vec![false; tables.len()];
    clauses.iter().flat_map(|clause| &clause.head.tables).for_each(|table| is_derived[table.index()] = true);
    for Clause { body, registers, source, .. } in clauses.iter_mut() {
        if source.variables.is_empty() || body.goals.iter().filter(|goal| goal.calls(&|_| true)).count() < 2 {
            continue;
        }
        // Encodings often switch a rule off by a missing fact. Its projections would be filled all the same.
        let is_missing = |goal: &Goal| match goal.kind {
            Kind::Call(table) if !is_derived[table.index()] => {
                let (rows, tuple) =
                    (&tables[table].rows, goal.operands.iter().map(|own| registers[own.index()]));
                rows.count() == 0
                    || tuple.clone().all(|term| term != UNSET)
                        && rows.find(&tuple.collect::<Vec<_>>()).is_none()
            }
            _ => false,
        };
        if body.goals.iter().any(is_missing) {
            continue;
        }
        let mut uses = vec![0u32; registers.len()];
        body.registers().for_each(|register| uses[register.index()] += 1);
        let mut shapes = vec![None; registers.len()];
        for goal in &body.goals {
            if let Kind::Compound(functor) = goal.kind {
                shapes[goal.operands[0].index()] = Some((functor, Registers::from(&goal.operands[1..])));
            }
        }
        let mut absorbed = vec![false; registers.len()];
        for goal in &mut body.goals {
            let Kind::Call(table) = goal.kind else { continue };
            let (mut held, mut places) = (goal.operands.clone(), Vec::new());
            while let Some(register) = held.get(places.len()).map(|register| register.index()) {
                places.push(match &shapes[register] {
                    Some((functor, arguments)) => {
                        held.extend_from_slice(arguments);
                        Place::Compound(*functor)
                    }
                    None if registers[register] != UNSET => Place::Constant(registers[register]),
                    None if uses[register] > 1 => Place::Needed,
                    None => Place::Dropped,
                });
            }
            if !places.contains(&Place::Dropped) {
                continue;
            }
            held.iter().for_each(|register| absorbed[register.index()] = true);
            goal.operands = needed(held, &places);
            goal.kind = Kind::Call(*projections.entry((table, places)).or_insert_with_key(|(_, places)| {
                let projection = tables.push(Table::with_arity(goal.operands.len()));
                definitions.push(definition(projection, table, tables[table].rows.arity(), places, source));
                projection
            }));
        }
        body.goals
            .retain(|goal| !(matches!(goal.kind, Kind::Compound(_)) && absorbed[goal.operands[0].index()]));
    }
    clauses.append(&mut definitions);
}

fn needed(registers: impl IntoIterator<Item = Register>, places: &[Place]) -> Registers {
    registers
        .into_iter()
        .zip(places)
        .filter(|(_, place)| **place == Place::Needed)
        .map(|each| each.0)
        .collect()
}

/// The clause that fills a projection. It has a register for each place.
fn definition<'a>(
    projection: TableId,
    table: TableId,
    arity: usize,
    places: &[Place],
    source: &'a Body,
) -> Clause<'a> {
    let mut unused = (0..).map(Register::new);
    let mut goals = vec![Goal::new(Kind::Call(table), unused.by_ref().take(arity))];
    for (register, place) in (0..).map(Register::new).zip(places) {
        if let &Place::Compound(functor) = place {
            let arguments = unused.by_ref().take(functor.arity());
            goals.push(Goal::new(Kind::Compound(functor), std::iter::once(register).chain(arguments)));
        }
    }
    Clause {
        head: Head::atom(projection),
        body: Conjunction { goals, finish: Vec::new(), outputs: needed((0..).map(Register::new), places) },
        registers: places
            .iter()
            .map(|&place| if let Place::Constant(term) = place { term } else { UNSET })
            .collect(),
        source,
    }
}
