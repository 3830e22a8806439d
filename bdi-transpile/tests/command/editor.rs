//! `bdi-transpile lsp`, as an editor talks to it.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request};
use lsp_types::Url;
use serde_json::{Value as Json, json};

use crate::project::Project;

struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: Url,
}

impl Editor {
    /// Gives the first diagnostics too.
    fn open(project: &Project, file: &str) -> (Self, Json) {
        let mut server =
            project.command("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (replies, path) =
            (BufReader::new(server.stdout.take().unwrap()), format!("agents/{file}"));
        let mut editor = Self {
            server,
            replies,
            uri: Url::from_file_path(project.0.path().join(&path)).unwrap(),
        };
        editor.ask("initialize", json!({ "capabilities": {} }));
        editor.send(Notification::new("initialized".into(), json!({})));
        let document = json!({ "uri": editor.uri, "languageId": "bdi", "version": 1, "text": project.read(&path) });
        let diagnostics = editor.tell("textDocument/didOpen", json!({ "textDocument": document }));
        (editor, diagnostics)
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn receive(&mut self, wanted: impl Fn(Message) -> Option<Json>) -> Json {
        std::iter::repeat_with(|| Message::read(&mut self.replies).unwrap().unwrap())
            .find_map(wanted)
            .unwrap()
    }

    fn ask(&mut self, method: &str, parameters: Json) -> Json {
        self.send(Request::new(1.into(), method.into(), parameters));
        self.receive(|message| {
            if let Message::Response(response) = message {
                Some(response.result.unwrap_or_default())
            } else {
                None
            }
        })
    }

    fn tell(&mut self, method: &str, parameters: Json) -> Json {
        self.send(Notification::new(method.into(), parameters));
        let uri = self.uri.to_string();
        self.receive(|message| match message {
            Message::Notification(told) if told.params["uri"] == uri => {
                Some(told.params["diagnostics"].clone())
            }
            _ => None,
        })
    }

    fn type_in(&mut self, text: &str) -> Json {
        self.tell("textDocument/didChange", json!({ "textDocument": { "uri": self.uri, "version": 2 }, "contentChanges": [{ "text": text }] }))
    }

    /// Each as its file and its line, from 0.
    fn definitions(&mut self, line: u32, character: u32) -> Vec<String> {
        let place = json!({ "textDocument": { "uri": self.uri }, "position": { "line": line, "character": character } });
        let shown = |found: &Json| {
            format!(
                "{}:{}",
                found["uri"].as_str().unwrap().rsplit('/').next().unwrap(),
                found["range"]["start"]["line"]
            )
        };
        self.ask("textDocument/definition", place).as_array().unwrap().iter().map(shown).collect()
    }

    fn outline(&mut self) -> Vec<String> {
        let symbols =
            self.ask("textDocument/documentSymbol", json!({ "textDocument": { "uri": self.uri } }));
        let all = symbols.as_array().unwrap().iter().flat_map(|symbol| {
            std::iter::once(symbol).chain(symbol["children"].as_array().unwrap())
        });
        all.map(|symbol| symbol["name"].as_str().unwrap().to_owned()).collect()
    }

    fn close(mut self) {
        self.ask("shutdown", Json::Null);
        self.send(Notification::new("exit".into(), Json::Null));
        assert!(self.server.wait().unwrap().success());
    }
}

const COOK: &str = "import tools
agent Cook:
    objectives:
        cook(rice)
    plans:
        +o cook(rice):
            print('🍚', tools.boil(20))
        +o cook(_):
            pass
";

#[test]
fn unsaved_text_is_checked_and_names_lead_to_their_definitions() {
    let project = Project::of(&[
        ("main.bdi", COOK),
        (
            "tools.bdi",
            "library tools:\n    functions:\n        boil(minutes):\n            return minutes\n",
        ),
    ]);
    let (mut editor, diagnostics) = Editor::open(&project, "main.bdi");
    assert_eq!(diagnostics, json!([]));
    assert_eq!(editor.definitions(3, 9), ["main.bdi:5", "main.bdi:7"]);
    assert_eq!(editor.definitions(6, 31), ["tools.bdi:2"]);
    assert_eq!(editor.outline(), ["Cook", "+o cook(rice)", "+o cook(_)"]);
    let error = editor.type_in(&COOK.replace("boil", "boyl"))[0].clone();
    assert!(error["message"].as_str().unwrap().contains("boil"), "{error}");
    assert_eq!(
        error["range"]["start"],
        json!({ "line": 6, "character": 30 }),
        "the emoji is two units"
    );
    assert_eq!(editor.type_in(COOK), json!([]));
    for (end, _) in COOK.char_indices() {
        editor.type_in(&COOK[..end]);
        editor.outline();
    }
    editor.close();
}

#[test]
fn the_other_languages_have_diagnostics_definitions_and_outlines() {
    for (file, text, goal) in [
        ("a.asl", "!go.\n+!go <- !rest.\n+!rest.\n", (1, 10)),
        ("a.2apl", "Plans: rest\nPC-rules:\n  rest <- true | skip\n", (0, 8)),
    ] {
        let project = Project::of(&[(file, text)]);
        let (mut editor, diagnostics) = Editor::open(&project, file);
        assert_eq!(diagnostics, json!([]));
        assert_eq!(editor.definitions(goal.0, goal.1), [format!("{file}:2")]);
        assert!(editor.outline().last().unwrap().contains("rest"));
        assert_eq!(editor.type_in(&format!("{text}("))[0]["severity"], 1);
        editor.close();
    }
}
