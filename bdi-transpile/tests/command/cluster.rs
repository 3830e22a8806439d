//! Nodes as processes, with a `nats-server` of their own on loopback.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value as Json, json};
use tempfile::TempDir;

use crate::project::{Project, assert_fails, programs_without};

/// Ends its process when it is dropped.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

struct Broker {
    server: Option<Process>,
    port: u16,
    store: TempDir,
}

fn eventually(mut holds: impl FnMut() -> bool) {
    // The first native run waits for the runtime to be compiled.
    for _ in 0..60_000 {
        if holds() {
            return;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    panic!("it never came to hold");
}

impl Broker {
    fn start(arguments: &[&str]) -> Option<Self> {
        if Command::new("nats-server").arg("--version").output().is_err() {
            assert!(std::env::var_os("CI").is_none(), "nats-server is not installed");
            // The test harness would hide `eprintln!`.
            std::io::stderr()
                .write_all(b"skipped a cluster test: nats-server is not installed\n")
                .unwrap();
            return None;
        }
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let mut broker = Self { server: None, port, store: TempDir::new().unwrap() };
        broker.restart(arguments);
        Some(broker)
    }

    fn restart(&mut self, arguments: &[&str]) {
        self.server = None;
        let mut command = Command::new("nats-server");
        command
            .args([
                "--addr",
                "127.0.0.1",
                "--jetstream",
                "--port",
                &self.port.to_string(),
                "--store_dir",
            ])
            .arg(self.store.path());
        self.server = Some(Process(command.args(arguments).stderr(Stdio::null()).spawn().unwrap()));
        eventually(|| TcpStream::connect(("127.0.0.1", self.port)).is_ok());
    }

    /// Publishes a message, and gives the reply.
    fn request(&self, subject: &str, body: &str) -> Json {
        let mut stream = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        write!(stream, "CONNECT {{\"verbose\":false}}\r\nSUB answer 1\r\nPUB {subject} answer {}\r\n{body}\r\n", body.len()).unwrap();
        let mut lines = BufReader::new(stream)
            .lines()
            .map(Result::unwrap)
            .skip_while(|line| !line.starts_with("MSG"));
        serde_json::from_str(&lines.nth(1).unwrap()).unwrap()
    }
}

/// All nodes of a project print to its file `out`, and each complains to `errors` and its number.
fn node(project: &Project, port: u16, number: u16, flags: &str) -> Process {
    let file = |name: &str| {
        File::options().create(true).append(true).open(project.0.path().join(name)).unwrap()
    };
    let mut command = project.command(&format!(
        "run --cluster nats://127.0.0.1:{port} --node {number}/2 --timeout 300 {flags}"
    ));
    Process(command.stdout(file("out")).stderr(file(&format!("errors{number}"))).spawn().unwrap())
}

fn statuses<const N: usize>(nodes: [Process; N]) -> [i32; N] {
    nodes.map(|mut node| node.0.wait().unwrap().code().unwrap())
}

fn text(project: &Project, name: &str) -> String {
    project.read(name).unwrap_or_default()
}

fn errors(project: &Project) -> String {
    text(project, "errors0") + &text(project, "errors1")
}

const ALL_ON_NODE_0: &str =
    "note: every agent uses a global that changes, or an environment, so all run on node 0\n";

#[test]
fn every_program_gives_its_output_on_two_nodes() {
    let Some(broker) = Broker::start(&[]) else { return };
    let mut faults = Vec::new();
    for folder in programs_without(&["one_thread", "one_node"]) {
        let project = Project::of(&[]);
        std::os::unix::fs::symlink(&folder, project.0.path().join("agents")).unwrap();
        let nodes = [1, 0].map(|number| {
            node(&project, broker.port, number, "agents --interpret --virtual-time --accept-plans")
        });
        let status = statuses(nodes).into_iter().max().unwrap();
        // Both nodes warn of the program, and each reports the errors of its own agents.
        let lines = |text: String| BTreeSet::from_iter(text.lines().map(str::to_owned));
        let complaints = errors(&project).replace("agents/", "").replace(ALL_ON_NODE_0, "");
        let found = (status, text(&project, "out"), lines(complaints));
        let expected = (
            project.read("agents/status.txt").map_or(0, |status| status.trim().parse().unwrap()),
            text(&project, "agents/expected.txt"),
            lines(text(&project, "agents/stderr.txt")),
        );
        if found != expected {
            faults.push(format!(
                "{}: status {status}\n{}{}",
                folder.display(),
                text(&project, "out"),
                errors(&project)
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

const COUNTING: &str = "agent Sender:
    objectives:
        send
    plans:
        +o send:
            for n in range(40000):
                Counter.add_objective('count(n)')
                if n % 5000 == 0:
                    print('at', n, Counter.total())
                    sleep(0.3)
            Counter.add_objective('report')
agent Counter:
    beliefs:
        next(0).
    plans:
        +o count(N) : next(N) :
            -b next(N)
            +b next(N + 1)
        +o count(N):
            print('out of order', N)
        +o report : next(N) :
            print('counted', N)
    functions:
        total():
            return 'ok'
";

#[track_caller]
fn assert_counts_exactly(project: &Project, nodes: [Process; 2]) {
    let (statuses, output) = (statuses(nodes), text(project, "out"));
    assert!(
        statuses == [0, 0] && output.ends_with("counted 40000\n") && !output.contains("order"),
        "{output}{}",
        errors(project)
    );
    assert!(errors(project).contains("connection to the broker is lost"));
}

#[test]
fn a_count_stays_exact_while_the_broker_is_killed_and_restarted() {
    let (Some(mut broker), project) = (Broker::start(&[]), Project::new(COUNTING)) else { return };
    let nodes = [0, 1].map(|number| node(&project, broker.port, number, "agents"));
    for progress in ["at 5000", "at 20000"] {
        eventually(|| text(&project, "out").contains(progress));
        std::thread::sleep(Duration::from_millis(290));
        broker.restart(&[]);
    }
    assert_counts_exactly(&project, nodes);
}

#[test]
fn a_count_stays_exact_over_connections_that_break_in_mid_message() {
    let (Some(broker), project) = (Broker::start(&[]), Project::new(COUNTING)) else { return };
    let (relay, target) = (TcpListener::bind("127.0.0.1:0").unwrap(), broker.port);
    let port = relay.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for (near, far) in relay
            .incoming()
            .flatten()
            .map_while(|near| Some((near, TcpStream::connect(("127.0.0.1", target)).ok()?)))
        {
            for (from, mut to) in [(&near, &far), (&far, &near)]
                .map(|(from, to)| (from.try_clone().unwrap(), to.try_clone().unwrap()))
            {
                std::thread::spawn(move || {
                    let _ = std::io::copy(&mut std::io::Read::take(&from, 900_000), &mut to);
                    let _ = (from.shutdown(Shutdown::Both), to.shutdown(Shutdown::Both));
                });
            }
        }
    });
    assert_counts_exactly(
        &project,
        [0, 1].map(|number| node(&project, port, number, "agents --interpret")),
    );
}

#[test]
fn questions_to_a_dead_node_fail_and_name_it() {
    let Some(broker) = Broker::start(&[]) else { return };
    let bdi = "agent A:\n  objectives:\n    ask\n    ask\n  plans:\n    +o ask:\n      B.think()\nagent B:\n  functions:\n    think():\n      print('thinking')\n      sleep(1000)\n";
    let asl = [
        ("main.mas2j", "MAS m { agents: a; b; }"),
        (
            "a.asl",
            "!ask. \n+!ask <- .send(b, askOne, thought(X), R).\n-!ask[error_msg(Why)] <- .print(Why).",
        ),
        ("b.asl", "+?thought(1) <- .print(thinking); .wait(1000000)."),
    ];
    for (project, failures) in [(Project::new(bdi), 2), (Project::of(&asl), 1)] {
        let [asker, doomed] = [0, 1].map(|number| {
            node(&project, broker.port, number, "agents --interpret --node-timeout 2")
        });
        eventually(|| text(&project, "out").contains("thinking"));
        drop(doomed);
        assert_eq!(statuses([asker]), [1]);
        let said = text(&project, "out") + &errors(&project);
        assert_eq!(said.matches("can't be asked: node 1 is dead").count(), failures, "{said}");
    }
}

#[test]
fn a_slow_receiver_holds_its_sender_back() {
    let source = "agent Sender:
    objectives:
        send
    plans:
        +o send:
            for n in range(10 ** 9):
                Sloth.add_objective('job(n)')
                if n % 50000 == 0:
                    print(n)
agent Sloth:
    plans:
        +o job(N):
            sleep(0.05)
            if N == 100:
                stop()
";
    let (Some(broker), project) = (Broker::start(&[]), Project::new(source)) else { return };
    assert_eq!(
        statuses([0, 1].map(|number| node(&project, broker.port, number, "agents"))),
        [0, 0],
        "{}",
        errors(&project)
    );
    // The queues on the way hold a hundred batches.
    assert!(text(&project, "out").lines().count() <= 4, "{}", text(&project, "out"));
}

const SCHOOL: &str = "agent Teacher:
    objectives:
        teach
    plans:
        +o teach:
            Pupil.add_plan('+o recite:', '    print(\"recited\")')
            Pupil.add_objective('learn')
        @sums
        +o sum(A, B):
            print(twice(A) + B)
    functions:
        twice(n):
            return 2 * n
agent Pupil:
    plans:
        +o learn:
            Teacher.ask_how('+o sum(_, _)')
            achieve('sum(1, 2)')
            achieve('recite')
            helper = spawn(Helper, 'far')
            print(helper.echo({'big': 10 ** 30, 'half': [0.5, none]}))
            kill(helper)
            print(spawn(Helper, 'far'), agents())
agent Helper:
    functions:
        echo(value):
            return value
environment School:
    agent Teacher
    agent Pupil
";

#[test]
fn plans_cross_when_asked_for_or_allowed_and_agents_come_and_go() {
    let Some(broker) = Broker::start(&[]) else { return };
    for (flag, recital) in [("", ""), (" --accept-plans", "[Pupil] recited\n")] {
        let (project, flags) =
            (Project::new(SCHOOL), format!("agents --interpret --place far=0{flag}"));
        assert_eq!(
            statuses([0, 1].map(|number| node(&project, broker.port, number, &flags))),
            [0, 0],
            "{}",
            errors(&project)
        );
        let rest = format!(
            "[Pupil] {{'big': 1{}, 'half': [0.5, none]}}\n[Pupil] far ['Teacher', 'Pupil', 'far']\n",
            "0".repeat(30)
        );
        assert_eq!(text(&project, "out"), format!("[Pupil] 4\n{recital}{rest}"));
        assert_eq!(text(&project, "errors1").contains("--accept-plans"), flag.is_empty());
    }
}

#[test]
fn nodes_that_differ_refuse_each_other_and_a_writer_of_globals_stays_with_them() {
    let Some(broker) = Broker::start(&[]) else { return };
    let (one, other) = (Project::new(COUNTING), Project::new(&COUNTING.replace("40000", "4")));
    assert_eq!(
        statuses([
            node(&one, broker.port, 0, "agents --interpret"),
            node(&other, broker.port, 1, "agents --interpret")
        ]),
        [1, 1]
    );
    assert!(
        errors(&one).contains("node 1 runs another program")
            && errors(&other).contains("node 0 runs another program")
    );
    let project = Project::new(
        "agent A:\n  objectives:\n    go\n  plans:\n    +o go:\n      n += 1\nenvironment E:\n  n = 0\n  agent A\n",
    );
    assert_eq!(statuses([node(&project, broker.port, 0, "agents --interpret --place A=1")]), [1]);
    assert!(errors(&project).contains("a global that changes"));
    assert_fails(
        project.run("run agents --interpret --cluster nats://127.0.0.1 --node 2/2"),
        2,
        "count from 0",
    );
}

#[test]
fn a_client_talks_to_an_agent_and_rubbish_is_dropped() {
    let source = "agent Idle:\n  objectives:\n    go\n  plans:\n    +o go:\n      Shop.add_belief('word(\"x\")')\n      long = 'x' * 2000000\n      Shop.add_belief('word(long)')\n      print('open')\nagent Shop:\n  plans:\n    +o close[source(Who)]:\n      print('closed by', Who)\n      stop()\n";
    let (Some(broker), project) = (Broker::start(&[]), Project::new(source)) else { return };
    let nodes =
        [0, 1].map(|number| node(&project, broker.port, number, "agents --interpret --stay"));
    eventually(|| text(&project, "out").contains("open"));
    for rubbish in
        ["{{{", r#"{"version":7}"#, r#"{"version":1,"run":0,"from":0,"number":9,"parcels":[]}"#]
    {
        assert!(broker.request("bdi.main.node.1", rubbish)["seq"].is_u64());
    }
    eventually(|| text(&project, "errors1").matches("is dropped").count() == 3);
    let ask = |act: &str, content: &str| {
        broker.request(
            "bdi.main.agents",
            &json!({ "version": 1, "to": "Shop", "from": "ann", "do": act, "content": content })
                .to_string(),
        )
    };
    assert!(ask("tell", "price(tea, 3)")["error"].is_null());
    assert_eq!(ask("askAll", "price(What, Price)")["solutions"], json!([["tea", 3]]));
    assert_eq!(ask("askAll", "word(W)")["solutions"], json!(["x"]));
    for (act, content) in [("tell", "price("), ("tell", "a :- b"), ("dance", "a")] {
        assert!(ask(act, content)["error"].is_string(), "{content}");
    }
    assert!(broker.request("bdi.main.agents", "[]")["error"].is_string());
    assert_fails(
        project.run(&format!(
            "run agents --interpret --cluster nats://127.0.0.1:{} --node 0/2",
            broker.port
        )),
        1,
        "another process is node 0",
    );
    ask("achieve", "close");
    assert_eq!(statuses(nodes), [1, 0]);
    assert!(
        text(&project, "out").ends_with("closed by ann\n")
            && text(&project, "errors0").contains("the limit between nodes")
    );
}

#[test]
fn credentials_are_used_and_never_shown() {
    let (Some(broker), project) = (
        Broker::start(&["--user", "ann", "--pass", "s3cret"]),
        Project::new("agent A:\n  beliefs:\n    b.\n"),
    ) else {
        return;
    };
    let run = |user: &str, rest: &str| {
        project.run(&format!(
            "run agents --interpret --node 0/1 --cluster nats://{user}@127.0.0.1:{}{rest}",
            broker.port
        ))
    };
    assert_eq!(run("ann:s3cret", "").status, 0);
    for done in [run("bo:s3cret", ""), run("ann:s3cret", "x")] {
        assert!(
            done.status == 1 && done.errors.contains("broker") && !done.errors.contains("s3cret"),
            "{done:?}"
        );
    }
}
