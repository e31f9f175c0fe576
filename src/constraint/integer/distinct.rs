//! `all_different/1` removes each value that is taken. `all_distinct/1` also removes the values that are in no
//! matching of variables to values (Régin, 1994).

use dashu_int::IBig;

use super::domain::Domain;
use super::network::Network;
use super::{Propagated, Propagator, Status, Stopped, require};
use crate::graph::Graph;
use crate::term::Cell;

/// For each variable, the numbers of its values.
type Options = [Vec<usize>];

/// The variable that each value has in a matching of all the variables, found by breadth-first augmentation.
fn matching(options: &Options, values: usize) -> Option<Vec<Option<usize>>> {
    let (mut owners, mut taken) = (vec![None; values], vec![None; options.len()]);
    for variable in 0..options.len() {
        let (mut reached_from, mut queue, mut next) = (vec![None; values], vec![variable], 0);
        let mut free = None;
        while free.is_none() {
            let from = *queue.get(next)?;
            for &value in &options[from] {
                if reached_from[value].is_none() {
                    reached_from[value] = Some(from);
                    queue.extend(owners[value]);
                    free = free.or(owners[value].is_none().then_some(value));
                }
            }
            next += 1;
        }
        while let Some(value) = free {
            owners[value] = reached_from[value];
            free = taken[reached_from[value]?].replace(value);
        }
    }
    Some(owners)
}

impl Network<'_, '_> {
    pub fn post_different(&mut self, propagator: Propagator, terms: &[Cell]) -> Propagated {
        let mut sorted: Vec<_> = terms.iter().map(|&term| self.cx.store.resolve(term)).collect();
        let (variables, values): (Vec<Cell>, Vec<Cell>) = sorted.iter().partition(|term| term.is_variable());
        sorted.sort_unstable();
        require(sorted.windows(2).all(|pair| pair[0] != pair[1]))?;
        let values: Option<Vec<_>> = values.into_iter().map(|value| self.cx.pool.as_integer(value)).collect();
        let untaken = Domain::of_values(values.ok_or(Stopped::Violated)?).complement();
        // It waits first, so that it is woken if a variable is left with one value.
        if variables.len() > 1 {
            self.post(propagator, &variables)?;
        }
        variables.into_iter().try_for_each(|variable| self.restrict(variable, &untaken))
    }

    pub fn propagate_distinct(&mut self, terms: &[Cell]) -> Propagated<Status> {
        let domains = terms.iter().map(|&term| self.domain(term)).collect::<Propagated<Vec<_>>>()?;
        // A variable with more values than there are variables always finds one. It only loses those that the others need.
        let few: Vec<Vec<IBig>> = domains.iter().filter_map(|domain| domain.values(terms.len())).collect();
        let mut values = few.concat();
        values.sort_unstable();
        values.dedup();
        let number = |value: &IBig| values.partition_point(|other| other < value);
        let options: Vec<Vec<usize>> = few.iter().map(|own| own.iter().map(number).collect()).collect();
        let owners = matching(&options, values.len()).ok_or(Stopped::Violated)?;
        // A value leads to those that its variable could take instead. One that is free leads to all, by way of `hub`.
        let hub = values.len();
        let instead = |(value, owner): (usize, &Option<usize>)| {
            let others = owner.map_or_else(|| vec![hub], |owner| options[owner].clone());
            others
                .into_iter()
                .map(move |other| (value as u32, other as u32))
                .chain([(hub as u32, value as u32)])
        };
        let edges: Vec<_> = owners.iter().enumerate().flat_map(instead).collect();
        let component = Graph::new(hub + 1, edges.into_iter()).components().of;
        let mut matched = vec![hub; options.len()];
        owners
            .iter()
            .enumerate()
            .for_each(|(value, owner)| owner.iter().for_each(|&owner| matched[owner] = value));
        let mut matched = matched.into_iter();
        for (&term, domain) in terms.iter().zip(&domains) {
            let own = if domain.values(terms.len()).is_some() { matched.next().unwrap_or(hub) } else { hub };
            let needed = (0..hub)
                .filter(|&value| component[value] != component[own] && component[value] != component[hub]);
            self.restrict(term, &Domain::of_values(needed.map(|value| values[value].clone())).complement())?;
        }
        Ok(Status::Waits)
    }
}
