//! The programs with many stable models, from sections 4 and 5 of Lonc and Truszczyński,
//! "Computing stable models: worst-case performance estimates".

use std::io::{self, Write};

use super::write_rule;

/// P(n,t): each atom holds if any `t` others fail. Its models are the C(n,t) sets that lack `t` atoms.
pub fn subsets(n: u32, t: u32, out: &mut impl Write) -> io::Result<()> {
    subsets_over(n, t, |index| format!("a({index})"), out)
}

/// Q(k,t): `k` copies of P(2t−1,t−1), a t-program with C(2t−1,t)^k models.
pub fn copies_of_subsets(k: u32, t: u32, out: &mut impl Write) -> io::Result<()> {
    (1..=k).try_for_each(|copy| subsets_over(2 * t - 1, t - 1, |index| format!("a({copy},{index})"), out))
}

/// `k` copies of S6, a purely negative 2-program with no dual rules and 3^k models.
pub fn copies_of_s6(k: u32, out: &mut impl Write) -> io::Result<()> {
    for copy in 1..=k {
        for (index, step) in (0..6).flat_map(|index| [(index, 1), (index, 2)]) {
            write_rule(
                out,
                &format!("a({copy},{})", (index + step) % 6),
                [format!("not a({copy},{index})")],
            )?;
        }
    }
    Ok(())
}

fn subsets_over(n: u32, t: u32, atom: impl Fn(u32) -> String, out: &mut impl Write) -> io::Result<()> {
    for head in 1..=n {
        // A choice among `1..n`, which skips the head when it is written.
        let mut chosen: Vec<u32> = (1..=t).collect();
        loop {
            let body = chosen.iter().map(|&other| format!("not {}", atom(other + u32::from(other >= head))));
            write_rule(out, &atom(head), body)?;
            let Some(last) = (0..t).rfind(|&place| chosen[place as usize] < n - t + place) else { break };
            let raised = chosen[last as usize] + 1;
            chosen.truncate(last as usize);
            chosen.extend(raised..raised + (t - last));
        }
    }
    Ok(())
}
