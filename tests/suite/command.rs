//! Runs the `coasp` binary.

use std::io::Write;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code().unwrap_or_else(|| panic!("killed by a signal: {err}")), out, err }
    }
}

impl Run {
    /// Standard output, as one JSON object a line.
    #[track_caller]
    pub fn reports(&self) -> Vec<Value> {
        let parse = |line| serde_json::from_str(line).unwrap_or_else(|_| panic!("not JSON: {self:?}"));
        self.out.lines().map(parse).collect()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        let [report] = &self.reports()[..] else { panic!("expected one line of JSON: {self:?}") };
        report.clone()
    }

    /// The models of a JSON report, each sorted, in order.
    #[track_caller]
    pub fn models(&self) -> Vec<Vec<String>> {
        let mut models: Vec<Vec<String>> = serde_json::from_value(self.json()["models"].take()).unwrap();
        models.iter_mut().for_each(|model| model.sort());
        models.sort();
        models
    }
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_coasp"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs in the project's folder.
pub fn coasp(arguments: &[&str], input: &str) -> Run {
    finish(&mut command(arguments), input)
}

pub fn finish(command: &mut Command, input: &str) -> Run {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The write fails if the command ends without reading.
        scope.spawn(move || stdin.write_all(input.as_bytes()));
        child.wait_with_output().unwrap()
    });
    output.into()
}

/// A scratch folder with some files.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    pub fn coasp(&self, arguments: &[&str], input: &str) -> Run {
        finish(command(arguments).current_dir(self.0.path()), input)
    }
}
