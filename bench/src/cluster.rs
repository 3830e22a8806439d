//! Messages between two nodes, beside those between two bare clients of the same broker.

use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use futures_util::StreamExt;

use crate::measure::{Result, run};
use crate::{Bench, heading, source};

const MESSAGES: u32 = 1_000_000;

pub fn measure(bench: &Bench) -> Result<()> {
    let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
    let mut server = Command::new("nats-server");
    server
        .args(["--addr", "127.0.0.1", "--jetstream", "--port", &port.to_string(), "--store_dir"])
        .arg(bench.scratch.path());
    let Ok(mut server) = server.stderr(Stdio::null()).spawn() else {
        println!("\nThe cluster is not measured, since nats-server is not installed.");
        return Ok(());
    };
    let measured = compare(bench, port);
    server.kill()?;
    server.wait()?;
    measured
}

fn compare(bench: &Bench, port: u16) -> Result<()> {
    let (executable, url) = (bench.build(&source("cluster"))?, format!("nats://127.0.0.1:{port}"));
    let is_up = |_| {
        TcpStream::connect(("127.0.0.1", port))
            .inspect_err(|_| std::thread::sleep(Duration::from_millis(50)))
            .is_ok()
    };
    (0..100).any(is_up).then_some(()).ok_or("nats-server has not started")?;
    let node = |number: &str| {
        let mut command = Command::new(&executable);
        command.args(["--cluster", &url, "--node", number]);
        command
    };
    let (runtime, mut times) = (tokio::runtime::Runtime::new()?, [Vec::new(), Vec::new()]);
    for _ in 0..bench.arguments.runs {
        times[0].push(runtime.block_on(bare(&url))?.as_secs_f64());
        let mut sender = node("0/2").spawn()?;
        let (cost, output) = run(&mut node("1/2"))?;
        (sender.wait()?.success() && output == "counted\n")
            .then_some(())
            .ok_or("the nodes have not counted")?;
        times[1].push(cost.milliseconds / 1e3);
    }
    heading(&["a million messages", "ms", "messages a second"]);
    for (what, mut times) in ["bare `async-nats` clients", "two nodes"].into_iter().zip(times) {
        times.sort_by(f64::total_cmp);
        let seconds = times[times.len() / 2];
        println!("| {what} | {:.0} | {:.0} |", seconds * 1e3, f64::from(MESSAGES) / seconds);
    }
    Ok(())
}

/// One client publishes and another counts, with no JetStream and so no promise of delivery.
async fn bare(url: &str) -> Result<Duration> {
    let receiver = async_nats::ConnectOptions::new()
        .subscription_capacity(MESSAGES as usize)
        .connect(url)
        .await?;
    let (sender, messages) = (async_nats::connect(url).await?, receiver.subscribe("bare").await?);
    receiver.request("$JS.API.INFO", "".into()).await?;
    let (started, counting) =
        (Instant::now(), tokio::spawn(messages.take(MESSAGES as usize).count()));
    for number in 0..MESSAGES {
        sender.publish("bare", format!("count({number})").into()).await?;
    }
    sender.flush().await?;
    tokio::time::timeout(Duration::from_secs(60), counting).await??;
    Ok(started.elapsed())
}
