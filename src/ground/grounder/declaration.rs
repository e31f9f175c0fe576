//! Turns a solution of the body of an `#external`, `#heuristic`, `#project` or `#edge` into its ground statement.
//!
//! As in clingo, the body of `#external` and `#project` only selects the instances: it counts if it may hold.

use super::clause::Register;
use super::formula::Truth;
use super::join::Join;
use super::state::Grounder;
use super::table::TableId;
use crate::ground::directive::Heuristic;
use crate::program::{Declaration, PredicateId};
use crate::term::{Cell, Pool, View};

pub fn declare(join: &mut Join, grounder: &mut Grounder, declaration: Declaration, outputs: &[Register]) {
    let Grounder { pool, database, warnings, externals, .. } = grounder;
    let terms = join.tuple(outputs).to_vec();
    let atom = |predicate: PredicateId, arguments: &[Cell]| {
        let table = &database.tables[TableId::from(predicate)];
        table.atom(table.rows.find(arguments)?)
    };
    match (declaration, &terms[..]) {
        (Declaration::External(predicate), &[ref arguments @ .., value]) => match keyword(value, pool) {
            Some(value) => externals.extend(database.derive(predicate.into(), arguments).zip(Some(value))),
            None => warnings.ignored(join.span(), "one of `true`, `false`, `free` and `release`"),
        },
        _ if database.formulas.surveying => {}
        (Declaration::Heuristic(predicate), &[ref arguments @ .., bias, priority, modifier]) => {
            let bias = bias.as_small().and_then(|bias| bias.try_into().ok());
            let priority = priority.as_small().and_then(|priority| priority.try_into().ok());
            let (Some(bias), Some(priority), Some(modifier)) = (bias, priority, keyword(modifier, pool))
            else {
                let expected = "an integer, a priority from 0, and one of `sign`, `level`, `true`, `false`, \
                    `init` and `factor`";
                return warnings.ignored(join.span(), expected);
            };
            let Some(atom) = atom(predicate, arguments) else { return };
            // The call that lowering has added is no part of the condition.
            let own = join.body().iter().position(|&literal| literal == atom.positive());
            let others = join.body().iter().enumerate().filter(|&(position, _)| Some(position) != own);
            let condition = database.formulas.all(others.map(|(_, &literal)| Truth::Open(literal))).literal();
            database.formulas.program.add_heuristic(Heuristic { atom, modifier, bias, priority, condition });
        }
        (Declaration::Project(predicate), arguments) => {
            // A fact tells no models apart, but with it the program no longer projects onto what it shows.
            let atom = atom(predicate, arguments);
            database.formulas.program.project(atom.as_slice());
        }
        (Declaration::Edge, &[from, to]) => database.formulas.program.edges.add([from, to], join.body()),
        _ => unreachable!("lowering gives each declaration its terms"),
    }
}

fn keyword<T: std::str::FromStr>(term: Cell, pool: &Pool) -> Option<T> {
    let View::Atom(name) = term.view() else { return None };
    pool.name(name).parse().ok()
}
