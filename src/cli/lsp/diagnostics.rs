//! Publishes the errors and warnings of every program that has an open file.

use std::collections::BTreeMap;
use std::path::PathBuf;

use ls_types::{DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams, Range};

use super::analysis::Analysis;
use super::file::File;
use super::workspace::Workspace;
use crate::syntax::{Diagnostic, Severity};

/// What the editor was last told of each file.
#[derive(Default)]
pub struct Published(BTreeMap<PathBuf, PublishDiagnosticsParams>);

impl Published {
    /// The notifications that bring the editor up to date.
    pub fn update(&mut self, workspace: &mut Workspace) -> Vec<PublishDiagnosticsParams> {
        let mut current = BTreeMap::new();
        for path in workspace.open_paths() {
            for analysis in workspace.programs(&path) {
                for file in &analysis.files {
                    let empty = || {
                        PublishDiagnosticsParams::new(
                            file.uri.clone(),
                            Vec::new(),
                            workspace.version(&file.path),
                        )
                    };
                    let known = &mut current.entry(file.path.clone()).or_insert_with(empty).diagnostics;
                    for found in
                        analysis.diagnostics.iter().filter_map(|found| convert(found, file, &analysis))
                    {
                        if !known.contains(&found) {
                            known.push(found);
                        }
                    }
                }
            }
        }
        let earlier = std::mem::replace(&mut self.0, current);
        let gone = earlier.iter().filter(|(path, _)| !self.0.contains_key(*path));
        let cleared = gone.map(|(_, old)| PublishDiagnosticsParams::new(old.uri.clone(), Vec::new(), None));
        let changed = self.0.iter().filter(|(path, new)| earlier.get(*path) != Some(new));
        cleared.chain(changed.map(|(_, new)| new.clone())).collect()
    }
}

/// `None` if it belongs to another file. One with no place in any file goes at the start of the root.
fn convert(diagnostic: &Diagnostic, file: &File, analysis: &Analysis) -> Option<ls_types::Diagnostic> {
    let mut labels =
        diagnostic.labels.iter().filter_map(|(span, text)| Some((analysis.file_of(*span)?, *span, text)));
    let (owner, range) = match labels.next() {
        Some((owner, span, _)) => (owner, owner.range(span)),
        None => (analysis.files.first()?, Range::default()),
    };
    let related: Vec<_> = labels
        .map(|(file, span, text)| DiagnosticRelatedInformation {
            location: file.location(span),
            message: text.clone(),
        })
        .collect();
    let help = diagnostic.help.iter().map(|help| format!("\nhelp: {help}"));
    (owner.path == file.path).then(|| ls_types::Diagnostic {
        range,
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        source: Some("coasp".into()),
        message: std::iter::once(diagnostic.message.clone()).chain(help).collect(),
        related_information: Some(related).filter(|related| !related.is_empty()),
        ..Default::default()
    })
}
