//! `coasp completions` and `coasp man`, both made from the definitions of the flags.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, Command};
use clap_complete::Shell;

use super::status::Status;

#[derive(Args)]
pub struct CompletionsArguments {
    /// The shell that is to run the script
    shell: Shell,
}

#[derive(Args)]
pub struct ManArguments {
    /// Write a page for every command to this folder
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

pub fn completions(
    arguments: &CompletionsArguments,
    mut command: Command,
    out: &mut impl Write,
) -> io::Result<Status> {
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, "coasp", &mut script);
    out.write_all(&script).map(|()| Status::Yes)
}

pub fn man(arguments: &ManArguments, command: Command, out: &mut impl Write) -> io::Result<Status> {
    let command = command.disable_help_subcommand(true);
    match &arguments.output {
        Some(folder) => {
            fs::create_dir_all(folder)
                .and_then(|()| clap_mangen::generate_to(command, folder))
                .map_err(|cause| io::Error::other(format!("cannot write to {}: {cause}", folder.display())))?
        }
        None => clap_mangen::Man::new(command).render(out)?,
    }
    Ok(Status::Yes)
}
