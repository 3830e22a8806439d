//! Several threads: the exchange under many schedules, and whole programs under stress.

use bdi_rt::{End, Program, Prolog};
use bdi_tests::{Transcript, options, run_on_threads};

mod sync {
    pub use shuttle::sync::*;
}
#[path = "../../bdi-rt/src/system/exchange.rs"]
mod exchange;

mod schedules {
    use std::time::Duration;

    use shuttle::sync::Arc;

    use super::exchange::Exchange;

    const WORKERS: usize = 3;

    /// Runs `work` for each worker, and gives what each returns.
    fn crew<T: Send + 'static>(
        has_virtual_time: bool,
        work: fn(usize, &Exchange<u32>) -> T,
    ) -> Vec<T> {
        let exchange = Arc::new(Exchange::new(WORKERS, has_virtual_time));
        let start = |worker| {
            let exchange = exchange.clone();
            shuttle::thread::spawn(move || work(worker, &exchange))
        };
        (0..WORKERS)
            .map(start)
            .collect::<Vec<_>>()
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    }

    /// Handles parcels until the run is over.
    fn serve(worker: usize, exchange: &Exchange<u32>, mut handle: impl FnMut(u32)) {
        while !exchange.is_over() {
            if exchange.has_mail(worker) {
                exchange.take(worker).0.into_iter().for_each(&mut handle);
            }
            exchange.rest(worker, None, Duration::MAX);
        }
    }

    #[test]
    fn the_run_ends_only_when_every_parcel_is_handled() {
        let work = |worker, exchange: &Exchange<u32>| {
            exchange.post([((worker + 1) % WORKERS, 3)]);
            let mut handled = 0;
            serve(worker, exchange, |left| {
                handled += 1;
                exchange.post((left > 0).then(|| ((worker + left as usize) % WORKERS, left - 1)));
            });
            handled
        };
        shuttle::check_random(
            move || assert_eq!(crew(false, work).iter().sum::<usize>(), 4 * WORKERS),
            5000,
        );
    }

    #[test]
    fn no_parcel_overtakes_one_that_was_posted_with_its_cause() {
        let work = |worker, exchange: &Exchange<u32>| {
            exchange.post((1..WORKERS).filter(|_| worker == 0).map(|other| (other, 1)));
            let mut seen = Vec::new();
            serve(worker, exchange, |parcel| {
                seen.push(parcel);
                exchange.post((worker == 1).then_some((2, 2)));
            });
            seen
        };
        shuttle::check_random(move || assert_eq!(crew(false, work)[2], [1, 2]), 5000);
    }

    #[test]
    fn virtual_time_stops_at_each_timer_in_turn() {
        let work = |worker, exchange: &Exchange<u32>| {
            let due = Duration::from_secs(10 * (WORKERS - worker) as u64);
            while exchange.take(worker).1 < Some(due) {
                exchange.rest(worker, Some(due), Duration::MAX);
            }
            let woken = exchange.take(worker).1;
            serve(worker, exchange, drop);
            woken.map(|time| time.as_secs())
        };
        shuttle::check_random(
            move || assert_eq!(crew(true, work), [Some(30), Some(20), Some(10)]),
            5000,
        );
    }

    #[test]
    fn one_worker_can_end_the_run_for_those_that_sleep() {
        let work = |worker, exchange: &Exchange<u32>| {
            if worker == 0 {
                exchange.end();
            }
            while !exchange.is_over() {
                exchange.rest(worker, Some(Duration::from_secs(1)), Duration::MAX);
            }
            worker
        };
        shuttle::check_random(move || assert_eq!(crew(false, work), [0, 1, 2]), 5000);
    }
}

fn program(source: &str) -> impl Fn() -> Program + Sync + use<> {
    let mut sources = bdi_syntax::Sources::default();
    sources.add("main.bdi", source);
    let compilation = bdi_syntax::compile_sources(sources, &Default::default());
    let report = compilation.report(false);
    Program::interpreter(compilation.program.unwrap_or_else(|| panic!("{report}")))
}

/// Runs a program many times on four threads, and compares all that a user sees.
fn always(source: &str, output: &str) {
    let program = program(source);
    for _ in 0..20 {
        let expected = Transcript { output: output.to_owned(), errors: String::new(), status: 0 };
        assert_eq!(run_on_threads(4, &program, options(Prolog::Auto)), expected);
    }
}

#[test]
fn mail_from_one_sender_keeps_its_order_and_none_is_lost() {
    let source = "
agent Sink:
  plans:
    +o item(N)[source(From)] : expecting(From, N) :
      remove_belief(expecting(From, N))
      add_belief(expecting(From, N + 1))
      if N == 299 and len(ask_all('expecting(A, 300)')) == 8:
        print('all in order')
agent Sender:
  objectives:
    go
  plans:
    +o go:
      Sink.add_belief(expecting(self, 0))
      for n in range(300):
        Sink.add_objective(item(n))
environment E:
  agent Sink
  agent Sender, amount = 8
";
    always(source, "[Sink] all in order\n");
}

#[test]
fn no_update_of_a_global_is_lost() {
    let source = "
agent Adder:
  objectives:
    go
  plans:
    +o go:
      for n in range(100):
        more = Squarer0.square(n) + Squarer3.square(step)
        total += more
      done.append(self)
      if len(done) == 4:
        print(total)
agent Squarer:
  functions:
    square(n):
      return n * n * step div step
environment E:
  total = 0
  step = 2
  done = []
  agent Adder, amount = 4
  agent Squarer, amount = 4
";
    let program = program(source);
    for _ in 0..20 {
        let transcript = run_on_threads(4, &program, options(Prolog::Auto));
        assert!(transcript.output.ends_with("] 1315000\n"), "{transcript:?}");
    }
}

#[test]
fn a_line_comes_before_those_that_its_message_causes() {
    let source = "
agent Relay:
  plans:
    +o hop(N):
      print(N)
      if N < 39:
        next = f'Relay{(N * 3 + 1) % 8}'
        next.add_objective(hop(N + 1))
agent Starter:
  objectives:
    go
  plans:
    +o go:
      Relay0.add_objective(hop(0))
environment E:
  agent Starter
  agent Relay, amount = 8
";
    let lines =
        (0..40).map(|n| format!("[Relay{}] {n}\n", if n == 0 { 0 } else { (n * 3 - 2) % 8 }));
    always(source, &lines.collect::<String>());
}

#[test]
fn agents_are_made_asked_and_killed_across_threads() {
    let source = "
agent Boss:
  objectives:
    go
  plans:
    +o go:
      total = 0
      for n in range(50):
        helper = spawn(Helper, 'temp')
        total += helper.apply(lambda x: x + n, [n, {'k': (1, 2.5)}])
        kill(helper)
      print(total, agents(Helper))
agent Helper:
  functions:
    apply(f, items):
      return f(items[0]) + items[1]['k'][0]
environment E:
  agent Boss
";
    always(source, "[Boss] 2500 []\n");
}

#[test]
fn agentspeak_agents_talk_across_threads() {
    let mut sources = bdi_syntax::Sources::default();
    sources.add("boss.asl", r#"!go.
        +!go <- for (.range(I, 1, 6)) { .create_agent(clerk, "clerk.asl") }; .all_names([_ | Clerks]);
            .send(Clerks, askOne, twice(21, _), Answers);
            .findall(M, .member(twice(_, M), Answers), All); .print(All)."#);
    sources.add("clerk.asl", "+?twice(N, M) <- .wait(10); M = 2 * N.");
    let program = Program::interpreter(
        bdi_syntax::compile_sources(sources, &Default::default()).program.unwrap(),
    );
    for _ in 0..20 {
        assert_eq!(
            run_on_threads(4, &program, options(Prolog::Auto)).output,
            "[boss] [42,42,42,42,42,42]\n"
        );
    }
}

#[test]
fn a_limit_or_a_stop_ends_every_thread() {
    let source = "
agent Spinner:
  objectives:
    go
  plans:
    +o go:
      while true:
        if self == 'Spinner3' and stops:
          stop()
environment E:
  stops = STOPS
  agent Spinner, amount = 4
";
    let mut limited = options(Prolog::Auto);
    assert_eq!(
        bdi_rt::run_on_threads(4, &limited, program(&source.replace("STOPS", "true")), |_| {}).end,
        End::Stopped
    );
    limited.max_cycles = Some(10_000);
    let transcript = run_on_threads(4, &program(&source.replace("STOPS", "false")), limited);
    assert_eq!(
        (transcript.status, transcript.errors.as_str()),
        (3, "stopped: the limit of 10000 cycles is reached\n")
    );
}
