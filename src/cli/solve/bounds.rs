//! Shows the bounds on the least cost as an optimisation moves them. They go to standard error.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use crate::engine::{Advance, Observer};
use crate::program::aggregate::Scale;
use crate::term::Fractions;

#[derive(Default)]
struct Bounds {
    lower: Vec<i64>,
    upper: Vec<i64>,
}

/// With the line of a progress meter, the bounds take its place. Without, each change is a line of its own.
pub fn observer(meter: Option<Arc<Mutex<String>>>, scale: Scale) -> Observer {
    let bounds = Mutex::new(Bounds::default());
    Observer(Arc::new(move |advance| {
        let mut bounds = bounds.lock().unwrap_or_else(PoisonError::into_inner);
        match advance {
            Advance::Model(model) => model.costs.clone_into(&mut bounds.upper),
            Advance::LowerBound(costs) => costs.clone_into(&mut bounds.lower),
        }
        let known = [("at least", &bounds.lower), ("at most", &bounds.upper)]
            .into_iter()
            .filter(|it| !it.1.is_empty());
        let sides: Vec<_> = known.map(|(side, costs)| format!("{side} {}", spaced(costs, scale))).collect();
        let text = format!("optimising: the cost is {}", sides.join(", and "));
        match &meter {
            Some(line) => *line.lock().unwrap_or_else(PoisonError::into_inner) = text,
            None => _ = io::stderr().write_all((text + "\n").as_bytes()),
        }
    }))
}

pub fn spaced(costs: &[i64], scale: Scale) -> String {
    costs.iter().map(|&cost| Fractions::Decimal.text(&scale.value(cost))).collect::<Vec<_>>().join(" ")
}

/// A JSON array. A cost with no finite decimal is a string, such as `"1/3"`.
pub fn json(costs: &[i64], scale: Scale) -> String {
    let quoted = |text: String| if text.contains('/') { format!("\"{text}\"") } else { text };
    format!("[{}]", costs.iter().map(|&cost| quoted(spaced(&[cost], scale))).collect::<Vec<_>>().join(","))
}
