//! The graphs against their known sizes, and the encodings against the paper and against brute force.

use std::ops::ControlFlow;

use super::graph::{Edge, Graph, GraphError};
use super::identifier::IdentifierError;
use super::*;
use crate::default_logic::{self, Options, ProverName, Strata, Theory};
use crate::limits::Limits;
use crate::syntax::{Dialect, Sources};

fn problems(identifier: &str) -> impl Iterator<Item = Problem> + use<> {
    let Identifier { encoding, graphs } = identifier.parse().unwrap();
    graphs.into_iter().map(move |it| Problem { name: it.to_string(), encoding, graph: it.graph().unwrap() })
}

fn graph(label: &str) -> Graph {
    problems(&format!("kernel.{label}")).next().unwrap().graph
}

fn theory(problem: &Problem) -> Theory {
    problem.theory(&Limits::default()).unwrap()
}

fn count(problem: &Problem, prover: Option<ProverName>) -> u64 {
    let options = Options { prover, only_count: true, ..Options::default() };
    default_logic::extensions(&theory(problem), &options, &Limits::default(), &mut |_| ControlFlow::Break(()))
        .models
}

fn counts(identifier: &str, prover: Option<ProverName>) -> Vec<u64> {
    problems(identifier).map(|problem| count(&problem, prover)).collect()
}

#[test]
fn graphs_have_their_known_sizes() {
    let sizes = [
        ("board_0,0,0,0,5,0,0_", 64, 168),
        ("board_8,8,0,0,-1,0,0_", 64, 448),
        ("board_8,8,0,0,-2,0,0_", 64, 280),
        ("board_7,0,0,0,-1,0,0_", 7, 21),
        ("board_7,0,0,0,2,0,0_", 7, 0),
        ("board_5,0,0,0,-1,1,1_", 5, 20),
        ("board_1,0,0,0,1,1,1_", 1, 1),
        ("board_2,-4,0,0,0,0,0_", 16, 32),
        ("board_2,3,5,-7,3,0,0_", 1800, 62_756),
        ("simplex_3,0,0,0,0,0,0_", 10, 18),
        ("simplex_2,-3,0,0,0,0,0_", 10, 24),
        ("simplex_3,2,2,2,0,0,0_", 7, 12),
        ("simplex_2,1,-4,0,0,0,0_", 10, 30),
        ("simplex_20,10,20,10,0,0,0_", 121, 320),
        ("simplex_9,1,1,0,0,0,0_", 0, 0),
        ("random_5,10,0,1_", 5, 10),
        ("subsets_2,1,-4,0,0,0,1,0_", 10, 15),
        ("subsets_2,1,-4,0,0,0,7,1_", 10, 55),
        ("subsets_3,2,2,2,0,0,3,0_", 7, 9),
        ("perms_-3,0,0,0,0,0,0_", 24, 36),
        ("perms_-3,0,0,0,0,2,1_", 9, 9),
        ("perms_2,1,1,0,0,0,0_", 12, 15),
        ("perms_0,0,0,0,0,0,0_", 1, 0),
        ("parts_5,0,0,0_", 7, 9),
        ("parts_5,3,3,1_", 3, 2),
        ("parts_0,0,0,0_", 1, 0),
        ("parts_7,2,3,0_", 0, 0),
        ("binary_3,0,0_", 5, 5),
        ("binary_7,0,1_", 429, 1287),
        ("binary_7,3,0_", 1, 0),
        ("binary_8,3,0_", 0, 0),
        ("binary_0,0,0_", 1, 0),
        ("complement_subsets_2,1,-4,0,0,0,1,0_,0,0,0_", 10, 30),
        ("complement_board_3,0,0,0,1,0,1_,0,1,1_", 3, 7),
        ("complement_board_2,0,0,0,1,1,0_,1,0,0_", 2, 1),
        ("union_board_8,8,0,0,-1,0,0_,board_8,8,0,0,-2,0,0_,0,0_", 64, 728),
        ("gunion(board(3,0,0,0,1,0,0), board(5,0,0,0,1,0,0), 1, 1)", 3, 8),
        ("product_binary_3,0,0_,parts_5,0,0,0_,1,0_", 35, 90),
    ];
    for (label, vertices, edges) in sizes {
        assert_eq!((graph(label).numbers.len(), graph(label).edges.len()), (vertices, edges), "{label}");
    }
}

#[test]
fn operations_give_the_graphs_that_have_other_names() {
    let (three, four) = ("board_3,0,0,0,1,0,0_", "board_4,0,0,0,1,0,0_");
    for (composed, plain) in [
        (format!("product_{three},{four},0,0_"), "board_3,4,0,0,1,0,0_"),
        (format!("product_{three},{four},1,0_"), "board_3,4,0,0,2,0,0_"),
        (format!("product_{three},{four},2,0_"), "union_board_3,4,0,0,1,0,0_,board_3,4,0,0,2,0,0_,0,0_"),
        (format!("union_{four},complement_{four},0,0,0_,0,0_"), "board_4,0,0,0,-1,0,0_"),
        ("complement_complement_parts_8,0,0,0_,0,0,0_,0,0,0_".into(), "parts_8,0,0,0_"),
        ("subsets_3,1,-5,0,0,0,4,0_".into(), "simplex_3,1,-5,0,0,0,0_"),
    ] {
        assert_eq!(graph(&composed).links(), graph(plain).links(), "{composed}");
    }
}

#[test]
fn the_combinatorial_graphs_keep_their_numbering_and_their_directions() {
    assert_eq!(graph("perms_-2,0,0,0,0,0,1_").edges, [(0, 2), (0, 1), (1, 4), (2, 3), (3, 5), (4, 5)]);
    assert_eq!(graph("parts_4,0,0,1_").edges, [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)]);
    assert_eq!(graph("binary_3,0,1_").edges, [(1, 0), (2, 0), (3, 1), (4, 2), (4, 3)]);
    let vertices = |family| problems(family).map(|it| it.graph.numbers.len()).collect::<Vec<_>>();
    assert_eq!(vertices("kernel.parts_10..20:5,0,0,0_"), [42, 176, 627]);
    assert_eq!(vertices("kernel.binary_4..7,3,0_"), [6, 6, 4, 1]);
    assert_eq!(vertices("kernel.product_binary_2..4,0,0_,parts_2..4,0,0,0_,0,0_"), [4, 15, 70]);
    // The Petersen graph.
    assert_eq!(counts("color3.subsets_2,1,-4,0,0,0,1,0_", None), [120]);
    assert_eq!(counts("hamilton.subsets_2,1,-4,0,0,0,1,0_", None), [0]);
}

#[test]
fn a_label_prints_as_it_reads() {
    let label = "product_complement_binary_3,0,0_,0,0,0_,union_parts_4,0,0,0_,random_5,3,0,1_,1,0_,2,0_";
    assert_eq!(problems(&format!("kernel.b.{label}")).next().unwrap().name, label);
}

#[test]
fn a_seed_fixes_a_random_graph_for_good() {
    assert_eq!(graph("random_6,4,1,7_").edges, [(2, 0), (3, 4), (4, 3), (5, 2)]);
    assert_ne!(graph("random_6,4,1,7_").edges, graph("random_6,4,1,8_").edges);
}

#[test]
fn theories_have_the_sizes_in_the_tables() {
    let sizes = |identifier| problems(identifier).map(|it| theory(&it).defaults.len()).collect::<Vec<_>>();
    assert_eq!(sizes("kernel.board_8,4..10:3,0,0,5,3,1_"), [224, 392, 560]);
    assert_eq!(sizes("color3.board_300,2,0,0,1,0,0_"), [4494]);
    assert_eq!(sizes("color3.simplex_7..15:8,7..15:8,-2,0,0,0,0_"), [360, 1488]);
    assert_eq!(sizes("kernel.b.board_4,2..6:2,0,0,1,3,1_"), [16, 32, 48]);
    assert_eq!(sizes("hamilton.board_2..6,2,0,0,1,0,0_"), [13, 21, 29, 37, 45]);
}

#[test]
fn theories_have_the_extensions_in_the_tables() {
    for kernel in ["kernel", "kernel.b"] {
        assert_eq!(
            counts(&format!("{kernel}.board_8,4..10,0,0,5,3,1_"), None),
            [6, 15, 5, 147, 134, 120, 267]
        );
        for prover in [None, Some(ProverName::Lookup)] {
            assert_eq!(counts(&format!("{kernel}.board_4,2..6,0,0,1,3,1_"), prover), [2, 0, 2, 0, 2]);
            assert_eq!(counts(&format!("{kernel}.board_3,2..8:3,0,0,1,3,1_"), prover), [0; 3]);
        }
    }
    for prover in [None, Some(ProverName::Lookup), Some(ProverName::Local)] {
        for variant in ["", ".b"] {
            assert_eq!(counts(&format!("color3{variant}.simplex_1..2,1..2,-2,0,0,0,0_"), prover), [6; 2]);
            assert_eq!(counts(&format!("hamilton{variant}.board_2..4,2,0,0,1,0,0_"), prover), [2; 3]);
        }
    }
    assert_eq!(counts("kernel.board_8,4..5,0,0,5,3,1_", Some(ProverName::Lookup)), [6, 15]);
    assert_eq!(counts("color3.simplex_3..15:4,3..15:4,-2,0,0,0,0_", None), [6; 4]);
    assert_eq!(counts("hamilton.board_5..20:5,2,0,0,1,0,0_", None), [2; 4]);
}

#[test]
fn the_two_encodings_of_kernels_differ_in_their_strata() {
    let largest = |identifier| {
        problems(identifier).map(|it| Strata::new(&theory(&it)).iter().map(<[_]>::len).max()).next().flatten()
    };
    assert_eq!(largest("kernel.board_4,6,0,0,1,3,1_"), Some(2));
    assert_eq!(largest("kernel.b.board_4,6,0,0,1,3,1_"), Some(48));
}

#[test]
fn the_lookup_prover_colours_a_ladder_with_linear_work() {
    let options = Options { prover: Some(ProverName::Lookup), limit: Some(1), ..Options::default() };
    let calls = |problem: Problem| {
        let mut report = |_: default_logic::Extension| ControlFlow::Continue(());
        let outcome = default_logic::extensions(&theory(&problem), &options, &Limits::default(), &mut report);
        outcome.statistics.iter().find(|counter| counter.0 == "prover_calls").unwrap().1
    };
    let calls: Vec<u64> = problems("color3.board_100..300:100,2,0,0,1,0,0_").map(calls).collect();
    assert_eq!(calls[2] - calls[1], calls[1] - calls[0]);
}

/// The solutions of a problem, by trying every function from `domain` things to `values` numbers.
fn brute_force(graph: &Graph, encoding: Encoding) -> usize {
    let size = graph.numbers.len();
    let functions = |domain: usize, values: usize| {
        let digits = move |code: usize| (0..domain as u32).map(move |at| code / values.pow(at) % values);
        (0..values.pow(domain as u32)).map(move |code| digits(code).collect::<Vec<_>>())
    };
    let has = |edge: Edge| graph.edges.contains(&edge);
    let arc =
        |x: usize, y: usize| has((x as u32, y as u32)) || !graph.is_directed && has((y as u32, x as u32));
    let link = |x, y| arc(x, y) || arc(y, x);
    let pairs = || (0..size).flat_map(|x| (0..size).map(move |y| (x, y)));
    let is_independent = |set: &[usize]| pairs().all(|(x, y)| !arc(x, y) || set[x] + set[y] < 2);
    // In a matching an unmatched vertex is its own mate.
    let is_matching =
        |mate: &[usize]| (0..size).all(|x| mate[mate[x]] == x && (mate[x] == x || link(x, mate[x])));
    let is_solution = |f: &Vec<usize>| match encoding {
        Encoding::Ker1 | Encoding::Ker2 => {
            is_independent(f) && (0..size).all(|x| f[x] == 1 || (0..size).any(|y| f[y] == 1 && arc(x, y)))
        }
        Encoding::MaximalIndependentSet => {
            is_independent(f)
                && (0..size).all(|x| f[x] == 1 || (0..size).any(|y| (f[y] == 1 || x == y) && link(x, y)))
        }
        Encoding::Col1(_) | Encoding::Col2(_) => pairs().all(|(x, y)| !arc(x, y) || f[x] != f[y]),
        Encoding::MaximalMatching => {
            is_matching(f) && pairs().all(|(x, y)| x == y || !arc(x, y) || f[x] != x || f[y] != y)
        }
        Encoding::PerfectMatching => is_matching(f) && (0..size).all(|x| f[x] != x),
        Encoding::Ham1 | Encoding::Ham2 => {
            let mut tour = std::iter::successors(Some(f[0]), |&x| Some(f[x])).take(size);
            (0..size).all(|x| x != f[x] && arc(x, f[x])) && tour.position(|x| x == 0) == Some(size - 1)
        }
    };
    let values = match encoding {
        Encoding::Ker1 | Encoding::Ker2 | Encoding::MaximalIndependentSet => 2,
        Encoding::Col1(colours) | Encoding::Col2(colours) => colours.into(),
        _ => size,
    };
    functions(size, values).filter(is_solution).count()
}

#[test]
fn extensions_are_as_many_as_solutions() {
    let encodings =
        ["ker1", "ker2", "color3", "color2.b", "color3.b", "ham1", "ham2", "maxind", "maxmatch", "perfmatch"];
    let graphs = [
        "random_4,0..6,0,1..7_",
        "random_4,3..12,1,1..10_",
        "random_5,5..9,0,1..5_",
        "random_5,8..16:2,1,1..5_",
        "board_1..4,0,0,0,1,1,1_",
        "board_1..2,2,0,0,1,3,0_",
    ];
    for identifier in encodings.iter().flat_map(|name| graphs.map(|label| format!("{name}.{label}"))) {
        for problem in problems(&identifier) {
            let expected = brute_force(&problem.graph, problem.encoding) as u64;
            assert_eq!(count(&problem, None), expected, "{identifier}: {}", problem.name);
        }
    }
}

#[test]
fn a_malformed_identifier_has_its_cause() {
    let error = |text: &str| text.parse::<Identifier>().unwrap_err();
    assert_eq!(error("kernal.board_1,1,0,0,1,0,0_"), IdentifierError::Encoding("kernal".into()));
    assert_eq!(error("color.board_1,1,0,0,1,0,0_"), IdentifierError::Colours);
    assert_eq!(error("kernel.miles_1_"), IdentifierError::Graph("miles".into()));
    assert_eq!(error("kernel.board_1,1,0,0,1,0,0"), IdentifierError::Unenclosed);
    assert_eq!(error("kernel.board_1,x,0,0,1,0,0_"), IdentifierError::Parameter("x".into()));
    assert_eq!(error("kernel.board_1,5..4,0,0,1,0,0_"), IdentifierError::Parameter("5..4".into()));
    assert_eq!(error("kernel.board_1..2,1..3,0,0,1,0,0_"), IdentifierError::UnequalRanges);
    assert!(matches!(error("kernel.board_8,4_"), IdentifierError::Arity { found: 2, .. }));
    assert!(matches!(error("kernel.union_binary_3,0,0_,0,0_"), IdentifierError::Operand(_)));
    assert_eq!(error("kernel.binary_3,0,0__"), IdentifierError::Unenclosed);
    assert_eq!(error(&format!("kernel.{}", "complement_".repeat(9999))), IdentifierError::TooManyGraphs);
}

#[test]
fn extreme_parameters_give_a_graph_or_an_error() {
    let label = |text: String| text.parse::<Identifier>().unwrap().graphs[0].graph();
    for extreme in [i64::MIN, i64::MAX] {
        for at in 0..7 {
            let mut parameters = [3, 2, 2, 2, 1, 1, 1];
            parameters[at] = extreme;
            let parameters = parameters.map(|value| value.to_string()).join(",");
            for graph in ["board", "simplex"]
                .iter()
                .filter_map(|kind| label(format!("kernel.{kind}_{parameters}_")).ok())
            {
                assert!(graph.edges.iter().all(|&(from, to)| graph.vertices().contains(&from.max(to))));
            }
        }
    }
    for template in ["subsets_2,1,1,1,1,1,1,1_", "perms_1,1,1,1,1,1,1_", "parts_5,3,3,1_", "binary_4,3,1_"] {
        for (at, _) in template.match_indices(|letter: char| letter.is_ascii_digit()) {
            for extreme in [i64::MIN, -1, 0, i64::MAX] {
                let made = label(format!("kernel.{}{extreme}{}", &template[..at], &template[at + 1..]));
                assert!(
                    made.iter()
                        .all(|it| it.edges.iter().all(|&(from, to)| it.vertices().contains(&from.max(to))))
                );
            }
        }
    }
    assert_eq!(
        label("kernel.random_3,4,0,0_".into()).err(),
        Some(GraphError::TooDense { vertices: 3, room: 3 })
    );
}

#[test]
fn a_file_is_dimacs_or_a_list_of_edges() {
    let read = |text: &str| {
        let source = Sources::default().add("graph", text.into(), Dialect::Asp).unwrap();
        read_graph(&source, false).map_err(|error| error.message)
    };
    let dimacs = read("c a path\np edge 3 2\ne 1 2\ne 3 2\n").unwrap();
    assert_eq!(
        (dimacs.numbers, dimacs.edges, dimacs.is_directed),
        (vec![1, 2, 3], vec![(0, 1), (2, 1)], false)
    );
    assert!(read("p sp 2 1\na 1 2 7").unwrap().is_directed);
    assert_eq!(read("# numbers\n5 0\n0,9,0.5\n7").unwrap().numbers, [5, 0, 9, 7]);
    assert_eq!(read("Source,Target,Weight\n4,2,1").unwrap().numbers, [4, 2]);
    assert_eq!(read("c p\np e").unwrap().names, ["c", "p", "e"]);
    assert_eq!(read("p edge 2 1\ne 1 3").unwrap_err(), "expected a vertex from 1 to 2");
    assert_eq!(read("p edge 4 3\ne 1 3").unwrap_err(), "this announces 3 edges, but the file has 1");
    assert_eq!(read("a b c").unwrap_err(), "expected the two ends of an edge");
}
