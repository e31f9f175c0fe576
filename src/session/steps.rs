//! Grounds subprograms and assigns external atoms on request, and keeps the grounding and the solver in between.

use std::sync::Arc;

use super::Session;
use super::history::Change;
use crate::engine::Options;
use crate::ground::grounder::Settings;
use crate::limits::Limits;
use crate::multishot::{Halted, Shots};
use crate::program::{Action, Command, External, Failure, Loaded, Rejected};
use crate::syntax::Diagnostic;
use crate::term::Printer;

impl Session {
    /// Carries out a command at once, so that a step that cannot be grounded leaves the program as it was.
    pub fn command(&mut self, command: Command, limits: &Limits) -> Result<(), Rejected> {
        self.clean_up();
        let (sources, loaded) = (self.loaded.sources.count(), &mut self.loaded);
        let actions = loaded.read_command(&command, limits).map_err(|failure| loaded.reject(failure));
        loaded.sources.truncate(sources);
        let actions = actions?;
        // The first command may change the first step.
        self.shots.take_if(|_| !loaded.program.control.has_actions());
        let mark = loaded.program.control.mark();
        loaded.program.control.perform(actions.clone());
        match self.shots(Settings::new(limits), &Options::default()) {
            Ok(shots) => {
                warn_of_unknown(&actions, &shots, &mut self.loaded);
                self.restore_shots(shots);
            }
            Err(halted) => {
                self.loaded.program.control.roll_back(mark);
                let stop = if let Halted::Grounding(error) = &halted { error.stop() } else { None };
                let failure =
                    stop.map_or_else(|| halted.diagnostic(&self.loaded.sources).into(), Failure::from);
                return Err(self.loaded.reject(failure));
            }
        }
        let verb = if command.value.is_some() { "assignment" } else { "grounding" };
        let description = format!("the {verb} of {}", command.text);
        Arc::make_mut(&mut self.loaded.document).commands.push(command);
        self.record(Change::Commanded, None, description);
        Ok(())
    }

    /// Brings the grounding up to date, and moves it out of the session. It starts afresh next time unless
    /// [`Self::restore_shots`] puts it back.
    pub fn shots(&mut self, settings: Settings, options: &Options) -> Result<Box<Shots>, Halted> {
        self.clean_up();
        let (mut shots, loaded) = (self.shots.take().unwrap_or_default(), &mut self.loaded);
        shots.ground((&loaded.program, None), &mut loaded.pool, settings, options)?;
        shots.grounding.show(&loaded.pool, loaded.dialect);
        loaded.warnings.append(&mut shots.grounding.warnings);
        Ok(shots)
    }

    /// The program must not have changed since [`Self::shots`] returned them.
    pub fn restore_shots(&mut self, shots: Box<Shots>) {
        self.shots = Some(shots);
    }
}

/// As in clingo, it is no error to name a subprogram that does not exist or an atom that is not external.
fn warn_of_unknown(actions: &[Action], shots: &Shots, loaded: &mut Loaded) {
    let Loaded { program, pool, warnings, .. } = loaded;
    for action in actions {
        match action {
            Action::Ground(instances) => {
                for instance in instances.iter().filter(|each| program.control.named(each).next().is_none()) {
                    let (name, arity) = (pool.name(instance.name), instance.arguments.len());
                    warnings
                        .push(Diagnostic::warning(format!("no `#program` statement opens `{name}/{arity}`")));
                }
            }
            Action::Assign(_, External::Released) => {}
            Action::Assign(atom, _)
                if shots.grounding.external(atom.predicate, &atom.arguments).is_none() =>
            {
                let mut text = String::new();
                program[atom.predicate].signature.write(
                    &mut Printer::verbatim(pool),
                    &mut text,
                    &atom.arguments,
                );
                warnings.push(Diagnostic::warning(format!("`{text}` is not external, and stays as it is")));
            }
            Action::Assign(..) => {}
        }
    }
}
