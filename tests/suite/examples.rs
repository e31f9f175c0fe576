//! The programs in examples/ give the answers that their comments promise.

use serde_json::Value;

use crate::case::{PATIENCE, describe, text};
use crate::command::coasp;

fn answers(example: &str, flags: &[&str]) -> Vec<Value> {
    let run = coasp(&[&[&*format!("examples/{example}"), "--json", PATIENCE], flags].concat(), "");
    assert!(run.code < 2 && run.err.is_empty(), "{run:?}");
    run.json()["answers"].as_array().unwrap().clone()
}

fn bindings(example: &str, flags: &[&str]) -> Vec<String> {
    let mut found: Vec<_> = answers(example, &[flags, &["-n0"]].concat()).iter().map(describe).collect();
    found.sort();
    found
}

fn model(example: &str) -> Vec<String> {
    answers(example, &[])[0]["model"].as_array().unwrap().iter().map(text).collect()
}

fn numbers(text: &str) -> Vec<usize> {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

#[test]
fn move_win() {
    let model = model("move_win.lp");
    assert!(model.contains(&"win(a)".into()) && model.contains(&"not win(b)".into()), "{model:?}");
    assert_eq!(bindings("move_win.lp", &["-q", "win(X)"]), ["X = a", "X = b", "X = c", "X = e"]);
}

#[test]
fn schur() {
    let placed: Vec<_> = model("schur.lp").iter().map(|atom| numbers(atom)).collect();
    assert!((1..=13).all(|number| placed.iter().any(|pair| pair[0] == number)), "{placed:?}");
    for (x, y) in placed.iter().flat_map(|x| placed.iter().map(move |y| (x, y))).filter(|(x, y)| x[1] == y[1])
    {
        assert!(!placed.contains(&vec![x[0] + y[0], x[1]]), "{placed:?}");
    }
    assert!(answers("schur.lp", &["-c", "n=14"]).is_empty());
}

#[test]
fn birds() {
    assert_eq!(bindings("birds.pl", &[]), ["Who = tweety"]);
    assert_eq!(bindings("birds.pl", &["-q", "-flies(Who)"]), ["Who = pingu"]);
    assert_eq!(bindings("birds.pl", &["-q", "bird(Who), not flies(Who), not -flies(Who)"]), ["Who = polly"]);
}

#[test]
fn queens() {
    assert_eq!(bindings("queens.pl", &[]).len(), 92);
    assert_eq!(bindings("queens.pl", &["-q", "queens(4,C)"]), ["C = [2,4,1,3]", "C = [3,1,4,2]"]);
}

#[test]
fn hanoi() {
    let mut plan = model("hanoi.pl");
    plan.sort();
    assert_eq!((plan.len(), &*plan[0], &*plan[3]), (7, "move(1,left,right)", "move(4,left,right)"));
    assert_eq!(bindings("hanoi.pl", &["-q", "hanoi(10,Moves)"]), ["Moves = 1023"]);
}

#[test]
fn stream() {
    assert_eq!(describe(&answers("stream.pl", &[])[0]), "Run = [red,green,amber|Run]");
    assert!(answers("stream.pl", &["-q", "Run = [red,green|Run], run(red,Run)"]).is_empty());
}

#[test]
fn statute() {
    assert_eq!(bindings("statute.pl", &["-q", "may_keep(T,P)"]), ["P = juno, T = ada", "P = pip, T = cy"]);
}

#[test]
fn kettle() {
    assert_eq!(bindings("kettle.pl", &[]), ["T #=< 6, T #>= 43/8"]);
}

#[test]
fn cistern() {
    assert_eq!(
        bindings("cistern.pl", &[]),
        ["Cause = float, L = 100, T = 6", "Cause = keeper, L = 60, T = 4"]
    );
    assert_eq!(bindings("cistern.pl", &["-q", "holdsAt(pumping,T)", "--cautious"]), ["T #=< 4, T #> 1"]);
    assert!(answers("cistern.pl", &["-q", "happens(keeper,4), happens(float,T)"]).is_empty());
}
