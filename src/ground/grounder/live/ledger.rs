//! Records which statements of the changing program define each atom.
//!
//! An atom either names a row, or is *auxiliary*: it stands for a formula, and goes when nothing reads it.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::ground::grounder::error::Cause;
use crate::ground::propositional::{Atom, Body};
use crate::ground::statement::{Changing, Effect, Statement, StatementId};
use crate::program::aggregate::{self, MAX_WEIGHT, Scale};
use crate::term::{Cell, Pool};

#[derive(Default)]
struct Account {
    statements: SmallVec<[StatementId; 2]>,
    names_row: bool,
}

#[derive(Default)]
pub struct Ledger {
    accounts: IndexVec<Atom, Account>,
    /// The atoms that may have lost their last reader.
    doubtful: Vec<Atom>,
    /// For each priority, the sum of the magnitudes of all the weights that it has ever had.
    magnitudes: BTreeMap<i64, i128>,
    /// That of the first costs. A later one that needs another makes its update fail, and the program is grounded afresh.
    pub cost_scale: Scale,
}

pub fn fact(atom: Atom) -> Statement {
    Statement::new(Effect::Derive, &[atom], Body::Conjunction(&[]))
}

impl Ledger {
    fn account(&mut self, atom: Atom) -> &mut Account {
        if self.accounts.len() <= atom.index() {
            self.accounts.raw.resize_with(atom.index() + 1, Account::default);
        }
        &mut self.accounts[atom]
    }

    pub fn name_row(&mut self, atom: Atom) {
        self.account(atom).names_row = true;
    }

    pub fn add(&mut self, owner: Atom, statement: Statement, target: &mut dyn Changing) {
        self.account(owner).statements.push(target.add(statement));
    }

    /// As `add`, for a formula that may turn out to have no reader.
    pub fn add_auxiliary(&mut self, statement: Statement, target: &mut dyn Changing) {
        self.doubtful.push(statement.heads[0]);
        self.add(statement.heads[0], statement, target);
    }

    /// Gives an atom exactly these statements. Those that it has already are left alone.
    pub fn replace(&mut self, owner: Atom, mut statements: Vec<Statement>, target: &mut dyn Changing) {
        statements.sort_unstable();
        statements.dedup();
        let mut present = vec![false; statements.len()];
        for id in std::mem::take(&mut self.account(owner).statements) {
            match statements.binary_search(target.statement(id)) {
                Ok(position) if !std::mem::replace(&mut present[position], true) => {
                    self.account(owner).statements.push(id)
                }
                _ => self.doubtful.extend(target.remove(id).read()),
            }
        }
        for (statement, _) in statements.into_iter().zip(present).filter(|pair| !pair.1) {
            self.add(owner, statement, target);
        }
    }

    /// Removes the formulas that nothing reads any more.
    pub fn sweep(&mut self, target: &mut dyn Changing) {
        while let Some(atom) = self.doubtful.pop() {
            if !self.account(atom).names_row && !target.reads(atom) {
                self.replace(atom, Vec::new(), target);
            }
        }
    }

    /// The statement for a row of the table of costs, if its weight and its priority are numbers.
    pub fn cost(&mut self, row: &[Cell], atom: Atom, pool: &Pool) -> Result<Option<Statement>, Cause> {
        let Some((weight, priority)) = aggregate::cost(pool, row[0], row[1], self.cost_scale)? else {
            return Ok(None);
        };
        let magnitude = self.magnitudes.entry(priority).or_default();
        *magnitude += i128::from(weight.abs());
        if *magnitude < MAX_WEIGHT {
            Ok(Some(Statement::cost(priority, weight, Some(atom.positive()))))
        } else {
            Err(Cause::Weight)
        }
    }
}
