//! The statements of the current program, with the places where each atom occurs.

use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::ground::propositional::Atom;
use crate::ground::statement::{Statement, StatementId};

/// A statement is in each list at most once.
#[derive(Default)]
struct Occurrences {
    support: SmallVec<[StatementId; 2]>,
    usage: SmallVec<[StatementId; 4]>,
}

#[derive(Default)]
pub struct Store {
    statements: IndexVec<StatementId, Option<Statement>>,
    vacant: Vec<StatementId>,
    occurrences: IndexVec<Atom, Occurrences>,
}

fn enter<A: smallvec::Array<Item = StatementId>>(list: &mut SmallVec<A>, id: StatementId) {
    if list.last() != Some(&id) {
        list.push(id);
    }
}

/// What was added last is the likeliest to go, so the search is from the end.
fn leave<A: smallvec::Array<Item = StatementId>>(list: &mut SmallVec<A>, id: StatementId) {
    if let Some(position) = list.iter().rposition(|&other| other == id) {
        list.swap_remove(position);
    }
}

impl Store {
    pub fn count(&self) -> usize {
        self.statements.len() - self.vacant.len()
    }

    pub fn make_room(&mut self, atoms: usize) {
        self.occurrences.raw.resize_with(atoms, Occurrences::default);
    }

    pub fn add(&mut self, statement: Statement) -> StatementId {
        let id = self.vacant.pop().unwrap_or_else(|| self.statements.push(None));
        statement.heads.iter().for_each(|&head| enter(&mut self.occurrences[head].support, id));
        statement.read().for_each(|atom| enter(&mut self.occurrences[atom].usage, id));
        self.statements[id] = Some(statement);
        id
    }

    pub fn remove(&mut self, id: StatementId) -> Statement {
        let statement = self.statements[id].take().expect("a statement is removed once");
        statement.heads.iter().for_each(|&head| leave(&mut self.occurrences[head].support, id));
        statement.read().for_each(|atom| leave(&mut self.occurrences[atom].usage, id));
        self.vacant.push(id);
        statement
    }

    pub fn get(&self, id: StatementId) -> &Statement {
        self.statements[id].as_ref().expect("the statement is in the program")
    }

    /// The statements that have the atom as a head.
    pub fn support(&self, atom: Atom) -> impl ExactSizeIterator<Item = &Statement> {
        self.occurrences[atom].support.iter().map(|&id| self.get(id))
    }

    /// The statements that have it in their condition.
    pub fn usage(&self, atom: Atom) -> impl ExactSizeIterator<Item = &Statement> {
        self.occurrences[atom].usage.iter().map(|&id| self.get(id))
    }

    /// The statements that belong to a set of atoms: those that derive one, and the headless ones that read
    /// one. Each comes once if the set has all the heads of any that derives one.
    pub fn statements_of(
        &self,
        atoms: &[Atom],
        contains: impl Fn(Atom) -> bool + Copy,
    ) -> impl Iterator<Item = &Statement> {
        atoms.iter().flat_map(move |&atom| {
            let deriving = self.support(atom).filter(move |statement| statement.heads[0] == atom);
            deriving.chain(self.usage(atom).filter(move |statement| {
                statement.heads.is_empty() && statement.read().find(|&read| contains(read)) == Some(atom)
            }))
        })
    }
}
