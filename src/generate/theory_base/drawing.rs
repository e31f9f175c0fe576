//! Solves a problem, and draws a solution on its graph as SVG, as Figure 7 does in a window.

use std::f64::consts::TAU;
use std::io::{self, Write};
use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::encoding::{Atom, Encoding};
use super::graph::{Edge, Vertex, distinct};
use super::notation::Problem;
use crate::default_logic::{self, Options};
use crate::engine::End;
use crate::limits::Limits;
use crate::program::Failure;

/// In pixels.
const SPACING: f64 = 64.0;
const RADIUS: f64 = 14.0;
const MARGIN: f64 = 56.0;
const CHOSEN: &str = "#d55e00";
const FAINT: &str = "#b0b0b0";
const PALETTE: [&str; 7] = ["#e69f00", "#56b4e9", "#009e73", "#f0e442", "#cc79a7", "#d55e00", "#4f8fd0"];

type Point = (f64, f64);

pub struct Solution<'a> {
    problem: &'a Problem,
    /// The names of the atoms in the extension.
    atoms: FxHashSet<String>,
}

impl<'a> Solution<'a> {
    /// The solution of this number, from 1, in the order of `coasp extensions`; or how many there are.
    pub fn find(problem: &'a Problem, number: u64, limits: &Limits) -> Result<Result<Self, u64>, Failure> {
        let theory = problem.theory(limits)?;
        let (options, mut latest) = (Options { limit: Some(number), ..Options::default() }, Vec::new());
        let outcome = default_logic::extensions(&theory, &options, limits, &mut |extension| {
            extension.defaults.clone_into(&mut latest);
            ControlFlow::Continue(())
        });
        if outcome.models < number {
            return if let End::Stopped(stop) = outcome.end {
                Err(stop.into())
            } else {
                Ok(Err(outcome.models))
            };
        }
        let literals = theory.base(&latest).flat_map(|formula| theory.formulas.conjuncts(formula));
        let atoms = literals.map(|literal| theory.formulas.display(literal).to_string()).collect();
        Ok(Ok(Self { problem, atoms }))
    }

    fn has(&self, atom: Atom) -> bool {
        self.atoms.contains(&self.problem.atom(atom).to_string())
    }

    /// The colour of a vertex that is part of the solution.
    fn fill(&self, vertex: Vertex) -> Option<String> {
        match self.problem.encoding {
            Encoding::Col1(colours) | Encoding::Col2(colours) => {
                let index = (1..=colours).position(|colour| self.has(Atom::Colour(vertex, colour)))?;
                // Steps of the golden angle keep the further hues apart.
                let hue = || format!("hsl({:.1},60%,65%)", index as f64 * 137.508 % 360.0);
                Some(PALETTE.get(index).map_or_else(hue, |&colour| colour.to_owned()))
            }
            Encoding::Ham1 | Encoding::Ham2 => None,
            encoding => {
                (self.has(Atom::Vertex(vertex)) != (encoding == Encoding::Ker1)).then(|| PALETTE[0].into())
            }
        }
    }

    /// The position of each vertex. A graph that has none is laid out on a circle. The drawing starts at the
    /// margin.
    fn places(&self) -> Vec<Point> {
        let graph = &self.problem.graph;
        let count = graph.numbers.len() as f64;
        let on_circle = |vertex: Vertex| {
            let ((sine, cosine), radius) =
                ((TAU * f64::from(vertex) / count).sin_cos(), (count / TAU).max(1.0));
            (radius * sine, -radius * cosine)
        };
        let place =
            |vertex| graph.positions.get(vertex as usize).copied().unwrap_or_else(|| on_circle(vertex));
        let least = |a: Point, b: Point| (a.0.min(b.0), a.1.min(b.1));
        let (left, top) = graph.vertices().map(place).reduce(least).unwrap_or_default();
        let scale = |(x, y): Point| (MARGIN + SPACING * (x - left), MARGIN + SPACING * (y - top));
        graph.vertices().map(place).map(scale).collect()
    }

    pub fn write_svg(&self, out: &mut impl Write) -> io::Result<()> {
        let (Problem { name, encoding, graph }, places) = (self.problem, self.places());
        let (right, bottom) =
            places.iter().fold((0.0, 0.0), |far: Point, at| (far.0.max(at.0), far.1.max(at.1)));
        let (width, height) = (right + MARGIN, bottom + MARGIN);
        writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}">"#)?;
        writeln!(out, "<title>{}</title>", escape(name))?;
        for (id, colour) in [("faint", FAINT), ("chosen", CHOSEN)] {
            let frame =
                r#"markerUnits="userSpaceOnUse" markerWidth="10" markerHeight="10" refX="8" refY="5""#;
            let shape = format!(r#"<path d="M0 0L10 5L0 10z" fill="{colour}"/>"#);
            writeln!(out, r#"<marker id="{id}" {frame} orient="auto">{shape}</marker>"#)?;
        }
        writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;

        let is_cycle = matches!(encoding, Encoding::Ham1 | Encoding::Ham2);
        let is_kernel = matches!(encoding, Encoding::Ker1 | Encoding::Ker2);
        let has_arrows = graph.is_directed && (is_cycle || is_kernel);
        let edges = if has_arrows { distinct(graph.arcs()) } else { graph.links() };
        let candidates = if is_cycle { distinct(graph.arcs()) } else { graph.links() };
        let chosen: Vec<Edge> = candidates.into_iter().filter(|&edge| self.has(Atom::Edge(edge))).collect();
        let is_covered = |(from, to): Edge| {
            chosen.binary_search(&(from, to)).is_ok()
                || !has_arrows && chosen.binary_search(&(to, from)).is_ok()
        };
        let faint = edges
            .into_iter()
            .filter(|&edge| !is_covered(edge))
            .map(|edge| (edge, "faint", FAINT, 1, has_arrows));
        let bold = chosen.iter().map(|&edge| (edge, "chosen", CHOSEN, 3, is_cycle));
        for ((from, to), class, colour, weight, is_arrow) in faint.chain(bold) {
            let path = curve(places[from as usize], places[to as usize], !graph.positions.is_empty());
            let tip = if is_arrow { format!(r#" marker-end="url(#{class})""#) } else { String::new() };
            let pen = format!(r#"fill="none" stroke="{colour}" stroke-width="{weight}""#);
            writeln!(out, r#"<path class="{class}" d="{path}" {pen}{tip}/>"#)?;
        }

        writeln!(out, r#"<g font-family="sans-serif" font-size="11" text-anchor="middle">"#)?;
        for ((vertex, (x, y)), number) in graph.vertices().zip(places).zip(&graph.numbers) {
            let (class, fill) = self.fill(vertex).map_or(("faint", "white".into()), |fill| ("chosen", fill));
            let label =
                graph.names.get(vertex as usize).map_or_else(|| number.to_string(), |name| escape(name));
            let disc = format!(r#"cx="{x:.1}" cy="{y:.1}" r="{RADIUS}" fill="{fill}" stroke="black""#);
            writeln!(
                out,
                r#"<circle class="{class}" {disc}/><text x="{x:.1}" y="{:.1}">{label}</text>"#,
                y + 4.0
            )?;
        }
        writeln!(out, "</g>\n</svg>")
    }
}

/// The path of an edge, from rim to rim. On a grid a long one bends, to pass the vertices in its line.
fn curve(from: Point, to: Point, is_on_grid: bool) -> String {
    let (dx, dy) = (to.0 - from.0, to.1 - from.1);
    let length = dx.hypot(dy);
    if length == 0.0 {
        return format!("M{:.1} {:.1}c-16 -32 32 -32 14 0", from.0 - 7.0, from.1 - 12.0);
    }
    let bend = if is_on_grid && length > 1.5 * SPACING { 0.75 * SPACING / length } else { 0.0 };
    let middle = ((from.0 + to.0) / 2.0 - dy * bend, (from.1 + to.1) / 2.0 + dx * bend);
    let rim = |(x, y): Point| {
        let share = RADIUS / (middle.0 - x).hypot(middle.1 - y);
        format!("{:.1} {:.1}", x + (middle.0 - x) * share, y + (middle.1 - y) * share)
    };
    format!("M{}Q{:.1} {:.1} {}", rim(from), middle.0, middle.1, rim(to))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
