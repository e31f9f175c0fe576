//! Uses coasp as a library: `cargo run --example embed`.

use std::time::Duration;

use coasp::{Dialect, Program};

const ROTA: &str = "
    person(ann; bo; cy).   day(mon; tue).   away(bo, mon).
    1 { duty(P, D) : person(P), not away(P, D) } 1 :- day(D).
    :- duty(P, mon), duty(P, tue).
    #show duty/2.";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut rota = Program::from_text(ROTA, Dialect::Asp)?;
    rota.set_time_limit(Some(Duration::from_secs(10)));

    // A query proves only what it needs. An `Err` in place of an answer means "unknown", never "no".
    let mut answers = rota.query("duty(Who, mon)")?;
    while let Some(answer) = answers.next() {
        let answer = answer?;
        let who = answer.binding("Who").unwrap_or("anyone");
        println!("{who} can take Monday, given {}", answers.model()?.join(", "));
    }
    drop(answers);

    // Whole stable models come from grounding the program.
    for model in rota.models()? {
        println!("a rota: {}", model?.atoms().collect::<Vec<_>>().join(", "));
    }
    Ok(())
}
