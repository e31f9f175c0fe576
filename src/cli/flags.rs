//! The flags that several commands share: those that name the program, and those that set the limits.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::tables::TableArguments;
use crate::syntax::Dialect;

/// The flags that say what the program is, which every command has.
#[derive(Args, Clone, Default)]
pub struct ProgramArguments {
    /// The program's files; `-` is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Read every file in this dialect, whatever its extension
    #[arg(long, value_parser = PossibleValuesParser::new(["prolog", "asp"])
        .map(|name| if name == "asp" { Dialect::Asp } else { Dialect::Prolog }))]
    pub dialect: Option<Dialect>,
    /// Define a constant, overriding any #const
    #[arg(short = 'c', long = "const", value_name = "NAME=VALUE")]
    pub constants: Vec<String>,
    #[command(flatten)]
    pub tables: TableArguments,
}

/// The flags that bound a run, which every command has.
#[derive(Args, Clone, Copy)]
pub struct LimitArguments {
    /// Stop after this long, keeping the answers already found
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop at this much memory, such as 512M or 2G [default: up to 4G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<u64>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds > 0.0);
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("expected a number above 0")
}

fn size(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => return Err("expected a unit of K, M, G or T"),
    };
    let bytes = number.trim().parse::<f64>().map(|number| (number * (1u64 << shift) as f64) as u64);
    bytes.ok().filter(|&bytes| bytes >= 1 << 20).ok_or("expected a size of at least 1M, such as 512M or 2G")
}
