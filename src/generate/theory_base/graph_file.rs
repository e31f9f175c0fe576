//! Reads a user's graph: a DIMACS file, or a list with the two ends of an edge on each line.

use rustc_hash::FxHashMap;

use super::graph::{Graph, GraphError, Vertex};
use crate::syntax::{Diagnostic, Source, Span};

struct Line<'a> {
    words: Vec<&'a str>,
    span: Span,
}

impl Line<'_> {
    /// Whether it names the columns, as the tools that export lists of edges do.
    fn is_heading(&self) -> bool {
        let headings = [["source", "target"], ["from", "to"], ["src", "dst"]];
        let is_named =
            |names: &[&str; 2]| self.words.iter().zip(names).all(|(it, name)| it.eq_ignore_ascii_case(name));
        self.words.len() > 1 && headings.iter().any(is_named)
    }

    fn error(&self, message: impl ToString) -> Diagnostic {
        Diagnostic::error(message.to_string()).at(self.span)
    }
}

/// The lines that have words outside a comment.
fn lines(source: &Source) -> impl Iterator<Item = Line<'_>> + Clone {
    let lines = source.text.split('\n').scan(source.start, |start, text| {
        let span = Span { start: *start, end: *start + text.len() as u32 };
        *start = span.end + 1;
        let content = &text[..text.find(['#', '%']).unwrap_or(text.len())];
        let words = content
            .split(|it: char| it.is_whitespace() || it == ',' || it == ';')
            .map(|word| word.trim_matches('"'));
        Some(Line { words: words.filter(|word| !word.is_empty()).collect(), span })
    });
    lines.filter(|line| !line.words.is_empty())
}

/// The graph is directed if `is_directed` says so, or if it has the `a` lines of DIMACS.
pub fn read_graph(source: &Source, is_directed: bool) -> Result<Graph, Diagnostic> {
    let mut statements = lines(source).filter(|line| line.words[0] != "c");
    match statements.next() {
        Some(header) if header.words[0] == "p" && header.words.len() > 3 => {
            dimacs(&header, statements, is_directed)
        }
        _ => edge_list(source, is_directed),
    }
}

fn dimacs<'a>(
    header: &Line,
    rest: impl Iterator<Item = Line<'a>>,
    is_directed: bool,
) -> Result<Graph, Diagnostic> {
    let (Ok(vertices), Ok(declared)) = (header.words[2].parse::<u64>(), header.words[3].parse::<usize>())
    else {
        return Err(header.error("expected `p edge VERTICES EDGES`"));
    };
    let mut graph = Graph::new(vertices, is_directed).map_err(|error| header.error(error))?;
    let mut edges = Vec::new();
    for line in rest.filter(|line| line.words[0] != "n") {
        let [kind @ ("e" | "a"), from, to, ..] = line.words[..] else {
            return Err(line.error("expected an edge `e FROM TO` or an arc `a FROM TO`"));
        };
        let vertex = |word: &str| {
            let number =
                word.parse::<Vertex>().ok().filter(|&number| (1..=vertices).contains(&number.into()));
            number
                .map(|number| number - 1)
                .ok_or_else(|| line.error(format!("expected a vertex from 1 to {vertices}")))
        };
        edges.push((vertex(from)?, vertex(to)?, kind == "e" && !is_directed));
        graph.is_directed |= kind == "a";
    }
    // Some published files count each edge in both directions.
    if edges.len() < declared && 2 * edges.len() != declared {
        return Err(
            header.error(format!("this announces {declared} edges, but the file has {}", edges.len()))
        );
    }
    for (from, to, is_two_way) in edges {
        let arcs = [(from, to), (to, from)].into_iter();
        let mut arcs = arcs.take(if is_two_way && graph.is_directed { 2 } else { 1 });
        arcs.try_for_each(|arc| graph.add_edge(arc)).map_err(|error| header.error(error))?;
    }
    Ok(graph)
}

/// A line with one word is a vertex, and a third word, if a number, is a weight and is ignored. Vertices keep
/// their names if all are numbers, and are otherwise numbered as they appear.
fn edge_list(source: &Source, is_directed: bool) -> Result<Graph, Diagnostic> {
    let (mut names, mut vertex_of) = (Vec::new(), FxHashMap::default());
    let mut edges = Vec::new();
    let mut rows = lines(source).peekable();
    rows.next_if(Line::is_heading);
    for line in rows {
        let mut vertex = |name| {
            *vertex_of.entry(name).or_insert_with(|| {
                names.push(name);
                names.len() as Vertex - 1
            })
        };
        match line.words[..] {
            [only] => _ = vertex(only),
            ["e" | "a", from, to] if from.parse::<u64>().is_ok() && to.parse::<u64>().is_ok() => {
                return Err(line.error("a DIMACS file starts with `p edge VERTICES EDGES`"));
            }
            [from, to] => edges.push((vertex(from), vertex(to))),
            [from, to, weight] if weight.parse::<f64>().is_ok() => edges.push((vertex(from), vertex(to))),
            _ => return Err(line.error("expected the two ends of an edge")),
        }
    }
    let too_large = |error: GraphError| Diagnostic::error(format!("{}: {error}", source.name));
    let mut graph = Graph::new(names.len() as u64, is_directed).map_err(too_large)?;
    edges.into_iter().try_for_each(|edge| graph.add_edge(edge)).map_err(too_large)?;
    // Larger numbers would overflow in clingo.
    let number =
        |name: &&str| u64::try_from(name.parse::<i32>().ok()?).ok().filter(|it| it.to_string() == *name);
    match names.iter().map(number).collect() {
        Some(numbers) => graph.numbers = numbers,
        None => graph.names = names.into_iter().map(|name| name.replace(char::is_control, "")).collect(),
    }
    Ok(graph)
}
