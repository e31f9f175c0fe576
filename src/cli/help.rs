//! The examples at the end of each command's `--help`.

pub const QUERY: &str = "\
Examples:
  coasp game.lp -q 'win(a)'          # is there a stable model with win(a)?
  coasp game.lp -q 'win(X)' -n 0     # every X for which there is one
  coasp game.lp -i                   # ask at the toplevel
  coasp game.lp --facts move=m.csv   # with the moves from a table
  coasp law.pl --facts case=c.xlsx --for-each 'case(Id,_)' -q 'due(Id)' --csv
  coasp solve game.lp -n 0           # ground it, and list every stable model
  coasp compare game.lp -q 'win(X)'  # do the engines agree?

Exit codes: 0 yes, 1 no, 2 bad input or usage, 3 unknown, 4 engines disagree.";

pub const SOLVE: &str = "\
Examples:
  coasp solve game.lp -n 0           # every stable model
  coasp solve game.lp -q 'win(a)'    # one in which win(a) holds
  coasp solve game.lp --cautious     # the atoms that they all have
  coasp solve tour.lp 0 --opt-mode=optN --outf=2  # as with clingo
  coasp solve queens.lp -c n=10 --count --engine branch";

pub const COMPARE: &str = "\
Examples:
  coasp compare game.lp -q 'win(X)'  # every engine's answers and time
  coasp compare game.lp --engines top-down,cdcl --timeout 5";

pub const GROUND: &str = "\
Examples:
  coasp ground game.lp                 # as rules
  coasp ground game.lp --format aspif  # for clasp";

pub const CHECK: &str = "\
Examples:
  coasp check game.lp        # warnings, predicate classes and odd loops
  coasp check game.lp --dot  # the dependency graph, for Graphviz
  coasp check --facts person=people.csv  # a table's columns, and its #input";

pub const INTERVIEW: &str = "\
To any question you can also say: don't know, why, back, quit.

Examples:
  coasp interview grant.pl -q 'grant(you,Amount)'
  coasp interview grant.pl -q 'grant(you,Amount)' --given 'resident(you)'";

pub const EXTENSIONS: &str = "\
Examples:
  coasp extensions nixon.dt -n 0                   # every extension
  coasp extensions nixon.dt --in-all 'dove||hawk'  # is it in all of them?
  coasp extensions nixon.dt --strata --prover local --stats";

pub const GENERATE: &str = "\
An identifier is ENCODING.GRAPH, or ENCODING alone with --graph.

Encodings: kernel (KER2), kernel.b (KER1), colorK (COL1), colorK.b (COL2),
           hamilton (HAM2), hamilton.b (HAM1), maxind, maxmatch, perfmatch
Graphs:    board_n1,n2,n3,n4,piece,wrap,directed_
           simplex_n,n0,n1,n2,n3,n4,directed_
           random_vertices,edges,directed,seed_

A parameter may be a range, FIRST..LAST or FIRST..LAST:STEP, to make a family.

Examples:
  coasp generate schur 3 13
  coasp generate kernel.board_8,4..10,0,0,5,3,1_ -o kernels
  coasp generate color3 --graph map.col --format svg";

pub const LSP: &str = "\
An editor starts this command, and talks to it on standard input and output.

Examples:
  coasp lsp";

pub const COMPLETIONS: &str = "\
Examples:
  coasp completions bash > ~/.local/share/bash-completion/completions/coasp
  coasp completions fish > ~/.config/fish/completions/coasp.fish";

pub const MAN: &str = "\
Examples:
  coasp man > coasp.1
  coasp man -o ~/.local/share/man/man1  # a page for each command";
