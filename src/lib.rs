//! A goal-directed interpreter for answer set programs.

mod graph;

mod limits;

mod syntax;

mod term;

mod program;
