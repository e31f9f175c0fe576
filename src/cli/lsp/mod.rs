//! `coasp lsp`: a language server on standard input and output.
//!
//! It handles one message at a time. Diagnostics are worked out when no message has come for a moment, so a burst of
//! keystrokes loads the program once.

mod analysis;
mod completion;
mod diagnostics;
mod file;
mod hover;
mod navigation;
mod rename;
mod workspace;

use std::io;
use std::time::Duration;

use clap::Args;
use ls_types::notification::{self, Notification as NotificationKind};
use ls_types::request::{self, Request as RequestKind};
use ls_types::{
    CompletionOptions, HoverProviderCapability, OneOf, RenameOptions, ServerCapabilities,
    TextDocumentSyncKind, TextDocumentSyncOptions, Uri,
};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use super::status::Status;
use diagnostics::Published;
use workspace::Workspace;

const PAUSE: Duration = Duration::from_millis(40);

#[derive(Args)]
pub struct LspArguments {
    /// Accepted for the editors that pass it; there is no other channel
    #[arg(long)]
    stdio: bool,
}

/// The result of a request, or why it is refused, in words for the user.
type Reply<R> = Result<<R as RequestKind>::Result, String>;

/// As the protocol says, the exit code is 0 only after a `shutdown` request.
pub fn run() -> io::Result<Status> {
    let (connection, threads) = Connection::stdio();
    let status = serve(&connection).map_err(io::Error::other)?;
    drop(connection);
    threads.join()?;
    Ok(status)
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let rename =
        RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(rename)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec!["#".into()]),
            ..Default::default()
        }),
        ..Default::default()
    }
}

fn serve(connection: &Connection) -> Result<Status, Box<dyn std::error::Error + Send + Sync>> {
    let (id, client) = connection.initialize_start()?;
    let server = json!({ "name": "coasp", "version": env!("CARGO_PKG_VERSION") });
    connection.initialize_finish(id, json!({ "capabilities": capabilities(), "serverInfo": server }))?;
    let folders = client["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
    let folders = folders.chain([&client["rootUri"]]).filter_map(|uri| uri.as_str()?.parse::<Uri>().ok());
    let (mut workspace, mut published, mut is_stale) = (Workspace::new(folders), Published::default(), false);
    loop {
        let waiting = is_stale.then(|| connection.receiver.recv_timeout(PAUSE).ok()).flatten();
        if waiting.is_none() && std::mem::take(&mut is_stale) {
            for changed in published.update(&mut workspace) {
                let method = notification::PublishDiagnostics::METHOD.into();
                connection.sender.send(Notification::new(method, changed).into())?;
            }
        }
        match waiting.or_else(|| connection.receiver.recv().ok()) {
            Some(Message::Request(request)) if connection.handle_shutdown(&request)? => {
                return Ok(Status::Yes);
            }
            Some(Message::Request(request)) => {
                connection.sender.send(respond(&mut workspace, request).into())?
            }
            Some(Message::Notification(exit)) if exit.method == notification::Exit::METHOD => {
                return Ok(Status::No);
            }
            Some(Message::Notification(notice)) => is_stale |= follow(&mut workspace, notice).is_some(),
            Some(Message::Response(_)) => {}
            None => return Ok(Status::No),
        }
    }
}

fn respond(workspace: &mut Workspace, request: Request) -> Response {
    fn call<R: RequestKind>(
        workspace: &mut Workspace,
        parameters: Value,
        handler: fn(&mut Workspace, R::Params) -> Reply<R>,
    ) -> Result<Value, (ErrorCode, String)> {
        let parameters = serde_json::from_value(parameters);
        let parameters = parameters.map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        Ok(json!(handler(workspace, parameters).map_err(|reason| (ErrorCode::RequestFailed, reason))?))
    }
    macro_rules! dispatch {
        ($($kind:ident => $handler:path,)*) => {
            match &*request.method {
                $(request::$kind::METHOD => call::<request::$kind>(workspace, request.params, $handler),)*
                method => Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
            }
        };
    }
    let reply = dispatch! {
        HoverRequest => hover::hover,
        GotoDefinition => navigation::definition,
        References => navigation::references,
        DocumentSymbolRequest => navigation::outline,
        PrepareRenameRequest => rename::prepare,
        Rename => rename::rename,
        Completion => completion::complete,
    };
    match reply {
        Ok(result) => Response::new_ok(request.id, result),
        Err((code, message)) => Response::new_err(request.id, code as i32, message),
    }
}

/// `None` if the notification says nothing about the files.
fn follow(workspace: &mut Workspace, notice: Notification) -> Option<()> {
    fn parameters<N: NotificationKind>(notice: Notification) -> Option<N::Params> {
        notice.extract(N::METHOD).inspect_err(|error| super::diagnostics::error(error.to_string())).ok()
    }
    match &*notice.method {
        notification::DidOpenTextDocument::METHOD => {
            workspace.open(parameters::<notification::DidOpenTextDocument>(notice)?.text_document)
        }
        notification::DidChangeTextDocument::METHOD => {
            let change = parameters::<notification::DidChangeTextDocument>(notice)?;
            workspace.change(&change.text_document, change.content_changes)
        }
        notification::DidCloseTextDocument::METHOD => {
            workspace.close(&parameters::<notification::DidCloseTextDocument>(notice)?.text_document.uri)
        }
        notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => {
            workspace.forget_disk()
        }
        _ => return None,
    }
    Some(())
}
