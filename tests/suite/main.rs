//! The tests that use coasp from outside, in one binary so that it is linked once.

mod case;
mod command;
mod family;
mod oracle;
mod reading;

mod aggregates;
mod asp_dialect;
mod bad_input;
mod bottom_up;
mod built_ins;
mod clingo_flags;
mod command_line;
mod conjunctions;
mod constraint_properties;
mod constraints;
mod dates;
mod decisions;
mod declarations;
mod default_logic;
mod engines;
mod examples;
mod explanation_properties;
mod explanations;
mod fractions;
mod fuzz;
mod grounder_oracle;
mod head_cycles;
mod hypotheses;
mod integers;
mod library;
mod library_terms;
#[cfg(target_os = "linux")]
mod limits;
mod live_properties;
#[cfg(unix)]
mod lsp;
mod manual;
mod meta_calls;
mod multishot;
mod multishot_properties;
mod prelude;
mod procedural;
mod procedural_properties;
mod prolog_dialect;
mod prolog_library;
mod prolog_syntax;
mod question_properties;
mod read_back;
mod saved_files;
mod scasp;
mod search;
mod tables;
#[cfg(unix)]
mod terminal;
mod termination;
mod top_down_properties;
mod toplevel;
mod totals;
mod warnings;
