//! The order in which clauses are grounded.
//!
//! A table depends on the clauses that derive its atoms, and a clause on the tables that it reads.
//! A *stage* is a strongly connected component of the positive dependencies. Stages are ordered so
//! that those of one component of all the dependencies are adjacent, and follow what they depend on.

use super::clause::Clause;
use super::table::{TableId, Tables};
use crate::graph::Graph;

pub struct Stage {
    pub tables: Vec<TableId>,
    /// Positions among the program's clauses.
    pub clauses: Vec<usize>,
    /// Whether nothing up to this stage depends on a later one.
    pub closes_component: bool,
}

/// Also gives each table the number of its stage.
pub fn stages(clauses: &[Clause], tables: &mut Tables) -> Vec<Stage> {
    let first_clause = tables.len() as u32;
    let mut edges = Vec::new();
    for (node, clause) in (first_clause..).zip(clauses) {
        edges.extend(clause.head.tables.iter().map(|table| (table.raw(), node, true)));
        for goal in &clause.body.goals {
            goal.dependencies(&mut |table, positive| edges.push((node, table.raw(), positive)));
        }
    }
    let components = |all: bool| {
        let edges = edges.iter().filter(|edge| all || edge.2).map(|edge| (edge.0, edge.1));
        Graph::new(first_clause as usize + clauses.len(), edges).components()
    };
    let (whole, positive) = (components(true), components(false));
    let component = |members: &[u32]| whole.of[members[0] as usize];
    let mut order: Vec<&[u32]> = positive.iter().collect();
    order.sort_by_key(|members| component(members));
    let stage = |(number, &members): (usize, &&[u32])| {
        let own: Vec<_> =
            members.iter().copied().filter(|&node| node < first_clause).map(TableId::from_raw).collect();
        own.iter().for_each(|&table| tables[table].stage = number as u32);
        let mut clauses: Vec<_> =
            members.iter().filter_map(|node| Some(node.checked_sub(first_clause)? as usize)).collect();
        clauses.sort_unstable();
        let closes_component = order.get(number + 1).is_none_or(|next| component(next) != component(members));
        Stage { tables: own, clauses, closes_component }
    };
    order.iter().enumerate().map(stage).collect()
}
