//! The TheoryBase's command: writes the theories that an identifier names, or draws their solutions.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, value_parser};

use crate::cli::diagnostics;
use crate::cli::limited::Limited;
use crate::cli::loading::Unloaded;
use crate::cli::status::Status;
use crate::default_logic::Strata;
use crate::generate::theory_base::{Encoding, Identifier, Problem, Solution, read_graph};
use crate::limits::Limits;
use crate::program;
use crate::syntax::{Dialect, Sources};

#[derive(Args)]
pub struct TheoryArguments {
    /// A theory of the TheoryBase, such as kernel.board_8,4,0,0,5,3,1_
    #[arg(required = true)]
    identifier: Option<Identifier>,
    /// Take the graph from a DIMACS file or a list of edges
    #[arg(long, value_name = "FILE")]
    graph: Option<PathBuf>,
    /// Read that file's edges as arcs
    #[arg(long, requires = "graph")]
    directed: bool,
    /// What to write
    #[arg(long, value_enum, default_value = "deres")]
    format: Format,
    /// Write files named after the identifier to this folder, and list them
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Which solution to draw [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    solution: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// A default theory: `.dt`, `.thc`, `.dc` and `.str` in a folder, or all in one on standard output
    Deres,
    /// A logic program
    Lp,
    /// A solution, drawn on its graph
    Svg,
}

type Contents<'a> = &'a dyn Fn(&mut BufWriter<Limited>) -> io::Result<()>;

fn refuse(message: impl Into<String>) -> io::Result<Status> {
    diagnostics::error(message.into());
    Ok(Status::BadInput)
}

impl TheoryArguments {
    pub fn write(&self, limits: &Limits, out: &mut impl Write) -> io::Result<Status> {
        let Some(Identifier { encoding, graphs }) = &self.identifier else {
            return refuse("name a family or a theory");
        };
        if self.solution.is_some() && self.format != Format::Svg {
            return refuse("--solution needs --format svg");
        }
        let encoding = *encoding;
        match (&self.graph, graphs.len()) {
            (None, 0) => {
                refuse(format!("`{encoding}` needs a graph, such as `.board_8,4,0,0,5,3,1_`, or --graph"))
            }
            (Some(_), 1..) => refuse("the identifier names a graph, and so does --graph"),
            (None, 2..) if self.output.is_none() => refuse("a family needs a folder: give one with --output"),
            (Some(path), 0) => match self.read_problem(path, encoding, limits) {
                Ok(problem) => self.write_problem(&problem, limits, out),
                Err(unloaded) => Ok(unloaded.report()),
            },
            (None, _) => {
                let mut status = Status::Yes;
                for label in graphs {
                    let problem = match label.graph() {
                        Ok(graph) => Problem { name: format!("{encoding}.{label}"), encoding, graph },
                        Err(error) => return refuse(format!("{label}: {error}")),
                    };
                    match self.write_problem(&problem, limits, out)? {
                        Status::Yes => {}
                        Status::No => status = Status::No,
                        failure => return Ok(failure),
                    }
                }
                Ok(status)
            }
        }
    }

    fn read_problem(&self, path: &Path, encoding: Encoding, limits: &Limits) -> Result<Problem, Unloaded> {
        let (mut sources, name) = (Sources::default(), path.display().to_string());
        let mut read = || {
            let text = program::read_file(path, None, limits)?;
            Ok(read_graph(&*sources.add(&name, text, Dialect::Asp)?, self.directed)?)
        };
        let graph = read().map_err(|failure| Unloaded::new(&sources, failure))?;
        // The name has to be one that a `.dt` file can hold.
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "_");
        Ok(Problem { name: format!("{encoding}.{stem}"), encoding, graph })
    }

    fn write_problem(&self, problem: &Problem, limits: &Limits, out: &mut impl Write) -> io::Result<Status> {
        let name = &problem.name;
        let mut write = |extension: &str, contents: Contents| {
            let Some(folder) = &self.output else { return Limited::fill(out, limits, contents) };
            let path = folder.join(format!("{name}.{extension}"));
            let created = fs::create_dir_all(folder).and_then(|()| File::create(&path));
            let file = created
                .map_err(|cause| io::Error::other(format!("cannot write {}: {cause}", path.display())));
            // A partial file would be taken for a whole theory, so it is removed.
            Limited::fill(&mut file?, limits, contents).inspect_err(|_| drop(fs::remove_file(&path)))?;
            if matches!(extension, "thc" | "dc" | "str") {
                Ok(())
            } else {
                writeln!(out, "{}", path.display())
            }
        };
        let written = match self.format {
            Format::Lp => write("lp", &|to| problem.write_program(to)),
            Format::Deres if self.output.is_none() => write("dt", &|to| problem.write_theory(to)),
            Format::Deres => match problem.theory(limits).map(|theory| Strata::new(&theory)) {
                Ok(strata) => write("thc", &|to| problem.write_facts(to))
                    .and_then(|()| write("dc", &|to| problem.write_defaults(to)))
                    .and_then(|()| write("str", &|to| strata.write(to)))
                    .and_then(|()| write("dt", &|to| problem.write_header(to))),
                Err(failure) => return Ok(Unloaded::new(&Sources::default(), failure).report()),
            },
            Format::Svg => match Solution::find(problem, self.solution.unwrap_or(1), limits) {
                Ok(Ok(solution)) => write("svg", &|to| solution.write_svg(to)),
                Ok(Err(count)) => {
                    let how_many = if count == 0 { "no solution".into() } else { format!("only {count}") };
                    writeln!(io::stderr(), "no: {name} has {how_many} to draw")?;
                    return Ok(Status::No);
                }
                Err(failure) => return Ok(Unloaded::new(&Sources::default(), failure).report()),
            },
        };
        written.map(|()| Status::Yes)
    }
}
