//! The inspector's server. `tests/browser` tests its page.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value as Json, json};

use crate::project::Project;

pub struct Inspector {
    process: Child,
    host: String,
}

impl Inspector {
    pub fn start(project: &Project, arguments: &str) -> Self {
        let mut process = project
            .command(arguments)
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(process.stderr.as_mut().unwrap()).lines();
        let host = lines.find_map(|line| {
            Some(line.unwrap().strip_prefix("inspector: http://")?.trim_end_matches('/').to_owned())
        });
        Self { process, host: host.unwrap() }
    }

    fn post(&self, headers: &str, body: &Json) -> String {
        let (mut stream, mut response, body) =
            (TcpStream::connect(&self.host).unwrap(), String::new(), body.to_string());
        write!(
            stream,
            "POST /api HTTP/1.0\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
        stream.read_to_string(&mut response).unwrap();
        response
    }

    pub fn ask(&self, request: Json) -> Json {
        let response =
            self.post(&format!("Host: {}\r\nContent-Type: application/json", self.host), &request);
        serde_json::from_str(response.split_once("\r\n\r\n").unwrap().1).unwrap()
    }

    fn view_when(&self, is_ready: impl Fn(&Json) -> bool) -> Json {
        let views = (0..2400).map(|_| self.ask(json!({ "do": "view" })));
        views
            .inspect(|_| std::thread::sleep(std::time::Duration::from_millis(50)))
            .find(is_ready)
            .unwrap()
    }
}

impl Drop for Inspector {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

const COUNTER: &str = "agent Counter:
    objectives:
        count
    plans:
        +o count:
            for n in range(60000):
                -b last(_)
                +b last(n)
";

#[test]
fn only_its_own_page_can_drive_it() {
    let project = Project::new(COUNTER);
    let inspector = Inspector::start(&project, "run agents --interpret --inspect --paused");
    let (host, kind) = (&inspector.host, "Content-Type: application/json");
    assert!(host.starts_with("127.0.0.1:"));
    for headers in [
        format!("Host: elsewhere.example\r\n{kind}"),
        format!("Host: {host}\r\nOrigin: http://elsewhere.example\r\n{kind}"),
        format!("Host: {host}\r\nOrigin: null\r\n{kind}"),
        format!("Host: {host}\r\nContent-Type: text/plain"),
        kind.to_owned(),
    ] {
        assert!(inspector.post(&headers, &json!({ "do": "run" })).contains(" 40"), "{headers}");
    }
    assert_eq!(inspector.ask(json!({ "do": "view" }))["control"]["paused"], true);
}

#[test]
fn its_history_is_bounded_and_loses_no_state() {
    let project = Project::new(
        &COUNTER.replace("    objectives", "    beliefs:\n        early.\n    objectives"),
    );
    let inspector = Inspector::start(&project, "run agents --inspect");
    let view = inspector.view_when(|view| view["control"]["ended"] == true);
    assert_eq!(view["last"].as_u64().unwrap() - view["first"].as_u64().unwrap(), 199_999);
    assert_eq!(
        view["agent"]["beliefs"],
        json!(["early[source(self)]", "last(59999)[source(self)]"])
    );
    assert_eq!(
        inspector.ask(json!({ "do": "query", "agent": "Counter", "text": "last(N)" }))["solutions"],
        json!(["59999"])
    );
    assert!(inspector.ask(json!({ "do": "query", "agent": "Counter", "text": "assertz(late)" }))["error"].is_string());
}
