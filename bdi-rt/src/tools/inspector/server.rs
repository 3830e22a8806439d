//! HTTP on loopback. Only the inspector's own page may ask it anything.

use std::io::Read;
use std::sync::Arc;

use tiny_http::{Header, Method, Request, Response, Server};

use super::Session;

const LONGEST_REQUEST: u64 = 1 << 20;

const FILES: [(&str, &str, &str); 3] = [
    ("/", "text/html", include_str!("page/index.html")),
    ("/page.css", "text/css", include_str!("page/page.css")),
    ("/page.js", "text/javascript", include_str!("page/page.js")),
];

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'";

/// Gives the address. With port 0, the system chooses one.
pub fn serve(
    session: Arc<Session>,
    port: u16,
) -> Result<String, Box<dyn std::error::Error + Send + Sync>> {
    let server = Arc::new(Server::http(("127.0.0.1", port))?);
    let port = server.server_addr().to_ip().ok_or("it has no port")?.port();
    // One slow query or client must not freeze the page.
    for _ in 0..4 {
        let (server, session) = (server.clone(), session.clone());
        std::thread::Builder::new().name("bdi-inspector".into()).spawn(move || {
            for mut request in server.incoming_requests() {
                let (status, kind, body) = respond(&mut request, port, &session);
                let kind = format!("{kind}; charset=utf-8");
                let headers = [
                    ("Content-Type", kind.as_str()),
                    ("Content-Security-Policy", POLICY),
                    ("X-Content-Type-Options", "nosniff"),
                    ("Cache-Control", "no-store"),
                ];
                let headers = headers
                    .into_iter()
                    .filter_map(|(name, value)| Header::from_bytes(name, value).ok());
                // A page that has been closed needs no answer.
                let _ = request.respond(headers.fold(
                    Response::from_string(body).with_status_code(status),
                    Response::with_header,
                ));
            }
        })?;
    }
    Ok(format!("http://127.0.0.1:{port}/"))
}

fn respond(request: &mut Request, port: u16, session: &Session) -> (u16, &'static str, String) {
    let header = |name| {
        request
            .headers()
            .iter()
            .find(|header| header.field.equiv(name))
            .map(|header| header.value.as_str())
    };
    let refusal = |status, reason: &str| (status, "text/plain", reason.to_owned());
    // Another site could point its own name at this address, or post to it from its own page.
    let Some(host) = header("Host").filter(|host| {
        ["127.0.0.1", "localhost"].iter().any(|name| *host == format!("{name}:{port}"))
    }) else {
        return refusal(403, "the inspector answers only to 127.0.0.1 and localhost");
    };
    if header("Origin").is_some_and(|origin| origin.strip_prefix("http://") != Some(host)) {
        return refusal(403, "the inspector answers only its own page");
    }
    match (request.method(), request.url()) {
        (Method::Get, url)
            if let Some((_, kind, text)) = FILES.iter().find(|(path, ..)| *path == url) =>
        {
            (200, kind, (*text).to_owned())
        }
        (Method::Post, "/api") if header("Content-Type") == Some("application/json") => {
            match serde_json::from_reader(Read::take(request.as_reader(), LONGEST_REQUEST)) {
                Ok(body) => (200, "application/json", session.answer(&body).to_string()),
                Err(_) => refusal(400, "the request is no JSON"),
            }
        }
        _ => refusal(404, "there is nothing here"),
    }
}
