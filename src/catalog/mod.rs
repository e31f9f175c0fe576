//! The bottom-up engines by name. The command line, `compare`, the library and the property tests all take
//! their list from here. It lies above both `engine` and `default_logic`, so an engine may build on either.
//!
//! To add an engine, write a module like [`deres`] in this folder, and give it a line like that of `Deres`.

use std::fmt;

use crate::engine::{self, GroundEngine, Options, Outcome, Report};
use crate::ground::propositional::GroundProgram;
use crate::limits::Limits;

/// Hands an engine the externals as facts and choices, so that it need know only rules.
struct WithExternals<E>(E);

impl<E: GroundEngine> GroundEngine for WithExternals<E> {
    fn solve(&self, program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome {
        self.0.solve(&program.without_externals(), options, limits, report)
    }
}

/// Each line has a variant, the module to declare if it is in this folder, the engine, and its help text.
macro_rules! engines {
    ($($(#[$attribute:meta])* $variant:ident $(in mod $module:ident)? => $engine:expr, $help:tt;)*) => {
        $($(mod $module;)?)*

        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
        #[strum(serialize_all = "kebab-case")]
        pub enum EngineName {
            $(#[doc = $help] $(#[$attribute])* $variant,)*
        }

        impl EngineName {
            pub fn engine(self) -> &'static dyn GroundEngine {
                match self {
                    $(Self::$variant => &WithExternals($engine),)*
                }
            }
        }
    };
}

engines! {
    #[default]
    Cdcl => engine::cdcl::Cdcl::DEFAULT, "Conflict-driven clause learning";
    Branch => engine::Branch, "Branching, with a worst-case bound that depends on the length of the rules";
    Permute => engine::Permute, "Every set of atoms, through a family of permutations; for a few atoms only";
    Mfc => engine::Mfc, "Metropolized forward chaining: a random search, which drops rules if it finds no model";
    Incremental => engine::RuleByRule, "Adds the rules one by one, and solves independent parts apart";
    Deres in mod deres => deres::Deres, "Default logic: the rules are read as defaults, whose extensions are the models";
}

impl fmt::Display for EngineName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.into())
    }
}
