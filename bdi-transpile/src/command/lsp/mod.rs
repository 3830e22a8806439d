//! The language server: diagnostics, definitions and outlines, over standard input and output.

mod places;
mod workspace;

use std::error::Error;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{OneOf, ServerCapabilities, TextDocumentSyncKind};
use workspace::Workspace;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

pub fn serve() -> Result<()> {
    let (connection, threads) = Connection::stdio();
    let capabilities = ServerCapabilities {
        text_document_sync: Some(TextDocumentSyncKind::FULL.into()),
        definition_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        ..ServerCapabilities::default()
    };
    connection.initialize(serde_json::to_value(capabilities)?)?;
    let mut workspace = Workspace::default();
    for message in &connection.receiver {
        match message {
            Message::Request(request) if connection.handle_shutdown(&request)? => break,
            Message::Request(request) => {
                connection.sender.send(respond(request, &workspace).into())?
            }
            Message::Notification(notification) => take(notification, &mut workspace)
                .unwrap_or_else(|error| eprintln!("warning: {error}")),
            Message::Response(_) => {}
        }
        // While more has been typed already, there is no point in checking.
        if connection.receiver.is_empty() {
            for diagnostics in workspace.check() {
                connection.sender.send(
                    Notification::new(notification::PublishDiagnostics::METHOD.into(), diagnostics)
                        .into(),
                )?;
            }
        }
    }
    drop(connection);
    Ok(threads.join()?)
}

fn respond(Request { id, method, params }: Request, workspace: &Workspace) -> Response {
    let result = match method.as_str() {
        request::GotoDefinition::METHOD => serde_json::from_value(params).and_then(
            |place: lsp_types::TextDocumentPositionParams| {
                serde_json::to_value(
                    workspace.definitions(&place.text_document.uri, place.position),
                )
            },
        ),
        request::DocumentSymbolRequest::METHOD => {
            serde_json::from_value(params).and_then(|document: lsp_types::DocumentSymbolParams| {
                serde_json::to_value(workspace.outline(&document.text_document.uri))
            })
        }
        _ => {
            return Response::new_err(
                id,
                ErrorCode::MethodNotFound as i32,
                format!("`{method}` is not supported"),
            );
        }
    };
    match result {
        Ok(result) => Response::new_ok(id, result),
        Err(error) => Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()),
    }
}

fn take(Notification { method, params }: Notification, workspace: &mut Workspace) -> Result<()> {
    match method.as_str() {
        notification::DidOpenTextDocument::METHOD => {
            let opened: lsp_types::DidOpenTextDocumentParams = serde_json::from_value(params)?;
            workspace.set(&opened.text_document.uri, Some(opened.text_document.text));
        }
        notification::DidChangeTextDocument::METHOD => {
            let mut changed: lsp_types::DidChangeTextDocumentParams =
                serde_json::from_value(params)?;
            workspace.set(
                &changed.text_document.uri,
                Some(changed.content_changes.pop().ok_or("a change has no text")?.text),
            );
        }
        notification::DidCloseTextDocument::METHOD => {
            let closed: lsp_types::DidCloseTextDocumentParams = serde_json::from_value(params)?;
            workspace.set(&closed.text_document.uri, None);
        }
        _ => {}
    }
    Ok(())
}
