//! Systems of several agents, whose output depends on the exact order of their turns.
//!
//! A system is first made of steps that belong to no language, and each agent is then written in
//! its own. Goals, beliefs and functions have a level, and a body sets off only lower levels than
//! its own, so every run ends. Most seeds use only some kinds of step: a scheduler's shortcuts are
//! for agents with nothing else to do, and a system that does everything has few of those.
//!
//! `released/691fc8d/turns.txt` records what these systems print, so a seed must keep its system.

mod agentspeak;
mod apl;
mod bdi;

use std::path::Path;
use std::{fs, io};

use fastrand::Rng;

/// Plans have the levels below this, and the goals that an agent starts with have this one.
const LEVELS: u8 = 3;
const KINDS_OF_STEP: u8 = 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    AgentSpeak,
    Bdi,
    Mixed,
}

impl Family {
    pub const ALL: [Self; 3] = [Self::AgentSpeak, Self::Bdi, Self::Mixed];

    pub fn name(self) -> &'static str {
        match self {
            Self::AgentSpeak => "agentspeak",
            Self::Bdi => "bdi",
            Self::Mixed => "mixed",
        }
    }
}

/// Whether the seed draws from every kind of step.
pub fn uses_every_step(seed: u64) -> bool {
    seed.is_multiple_of(6)
}

/// The files of a system, as names and texts.
pub fn files(family: Family, seed: u64) -> Vec<(String, String)> {
    let agents = Planner::new(family, seed).agents();
    let mut files = vec![match family {
        Family::AgentSpeak => ("main.mas2j".to_owned(), agentspeak::project(&agents)),
        Family::Bdi | Family::Mixed => ("main.bdi".to_owned(), bdi::program(&agents)),
    }];
    files.extend(agents.iter().filter_map(|agent| {
        let (extension, text) = match agent.language {
            Language::Bdi => return None,
            Language::AgentSpeak => ("asl", agentspeak::agent(agent)),
            Language::TwoApl => ("2apl", apl::two(agent)),
            Language::ThreeApl => ("3apl", apl::three(agent)),
        };
        Some((format!("{}.{extension}", agent.name), text))
    }));
    files
}

/// Replaces the folder with one that holds the system.
pub fn write(family: Family, seed: u64, folder: &Path) -> io::Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    fs::create_dir_all(folder)?;
    files(family, seed).iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Language {
    AgentSpeak,
    Bdi,
    TwoApl,
    ThreeApl,
}

/// The type that is only ever spawned, and the name that its instance gets.
const WORKER: &str = "worker";
const SPAWNED: &str = "temp";

struct Agent {
    name: String,
    language: Language,
    /// Bodies that run side by side from the start.
    starts: Vec<Vec<Step>>,
    /// The goal `job` of each level.
    jobs: Vec<Job>,
    /// For each level, the body that runs when a `note` is added, and when one is removed.
    reactions: Vec<[Option<Vec<Step>>; 2]>,
    /// The body that answers a question or a remote call.
    service: Vec<Step>,
}

struct Job {
    body: Vec<Step>,
    is_atomic: bool,
    /// Whether a plan runs when the goal fails, or in `.bdi` when it ends.
    has_handler: bool,
}

#[derive(Clone)]
struct Peer {
    name: String,
    language: Language,
}

#[derive(Clone, Copy)]
enum Order {
    Tell,
    Untell,
    Achieve,
    Unachieve,
}

/// Every body has a number `N`, which its steps print and pass on. A `u8` alone is a level.
enum Step {
    /// The number tells one line of output from another.
    Print(u16),
    ShowBeliefs,
    ShowTime,
    ShowChance,
    ChangeState,
    /// A global in `.bdi`, and elsewhere the agent's own state.
    ChangeShared,
    Send(Peer, Order, u8),
    Broadcast(Order, u8),
    /// An order to the agent itself, which it doesn't wait for.
    Own(Order, u8),
    Subgoal(u8),
    AskOne(Peer),
    AskAll(Peer),
    /// A question that runs the peer's service, with or without a time limit.
    Call(Peer, bool),
    /// Fails for some values of `N`, in one of three ways.
    Fail(u8),
    Sleep(u8),
    /// Waits, in one of three ways, for a note of level 0.
    Await(u8),
    Spawn,
    Kill(Peer),
    Stop,
    Repeat(u16, Box<Step>),
    /// Takes that many steps which nobody can see, in a loop or by recursion.
    Compute(u16, bool),
    /// Counts the rounds of a loop in which a note is believed, so it shows where a turn ends.
    Poll(u16),
    /// One of AgentSpeak's actions on intentions, and the level of the goal.
    Meddle(u8, u8),
}

struct Planner {
    random: Rng,
    kinds: Vec<u8>,
    /// The agents that start, and then the worker.
    peers: Vec<Peer>,
    prints: u16,
    /// Whether the agent being planned can name the worker's type.
    can_spawn: bool,
}

impl Planner {
    fn new(family: Family, seed: u64) -> Self {
        use Language::{AgentSpeak, Bdi, ThreeApl, TwoApl};
        let mut random = Rng::with_seed(seed * 3 + family as u64);
        let share = if uses_every_step(seed) { 10 } else { random.u8(2..8) };
        let kinds = (0..KINDS_OF_STEP).filter(|&kind| kind == 0 || random.u8(..10) < share);
        let (kinds, count) = (kinds.collect(), random.u8(2..5));
        let peers = (0..=count).map(|position| Peer {
            name: if position < count { format!("a{position}") } else { WORKER.to_owned() },
            language: match family {
                Family::AgentSpeak => AgentSpeak,
                Family::Bdi => Bdi,
                Family::Mixed if position == 0 => Bdi,
                Family::Mixed if position == count => [Bdi, AgentSpeak][usize::from(random.bool())],
                Family::Mixed => {
                    [AgentSpeak, AgentSpeak, Bdi, TwoApl, ThreeApl][usize::from(random.u8(..5))]
                }
            },
        });
        let peers = peers.collect();
        Self { random, kinds, peers, prints: 0, can_spawn: false }
    }

    fn agents(mut self) -> Vec<Agent> {
        self.peers.clone().into_iter().map(|peer| self.agent(peer)).collect()
    }

    fn agent(&mut self, Peer { name, language }: Peer) -> Agent {
        let worker = self.peers.last().expect("the last is the worker");
        self.can_spawn = language == Language::Bdi || language == worker.language;
        // A worker starts below the level that spawns, so that it spawns no more.
        let level = if name == WORKER { 1 } else { LEVELS };
        let starts = if name == "a0" { self.pick(&[1, 1, 2]) } else { self.pick(&[0, 1, 1, 2]) };
        Agent {
            name,
            language,
            starts: (0..starts).map(|_| self.body(level)).collect(),
            jobs: (0..LEVELS)
                .map(|level| Job {
                    body: self.body(level),
                    is_atomic: self.random.u8(..8) == 0,
                    has_handler: self.random.bool(),
                })
                .collect(),
            reactions: (0..LEVELS)
                .map(|level| {
                    [2, 4].map(|odds| (self.random.u8(..odds) == 0).then(|| self.body(level)))
                })
                .collect(),
            service: if self.random.bool() { self.body(0) } else { Vec::new() },
        }
    }

    fn body(&mut self, level: u8) -> Vec<Step> {
        let length = self.random.u8(1..=2 + level * level / 2 + level / 2);
        let mut steps: Vec<_> = (0..length).map(|_| self.step(level)).collect();
        if level == LEVELS || self.random.bool() {
            steps.push(self.print());
        }
        steps
    }

    fn step(&mut self, level: u8) -> Step {
        let lower = self.random.u8(..level.max(1));
        match self.pick(&self.kinds.clone()) {
            1 => Step::ShowBeliefs,
            2 if self.random.bool() => Step::ShowTime,
            2 => Step::ShowChance,
            3 => Step::ChangeState,
            4 => Step::ChangeShared,
            5 | 6 if level > 0 => Step::Send(self.peer(), self.order(), lower),
            7 if level > 0 => Step::Broadcast(self.order(), lower),
            8 if level > 0 => Step::Own(self.order(), lower),
            9 if level > 0 => Step::Subgoal(lower),
            10 => Step::AskOne(self.peer()),
            11 => Step::AskAll(self.peer()),
            12 if level > 0 => Step::Call(self.peer(), self.random.bool()),
            13 if level < LEVELS => Step::Fail(self.random.u8(..3)),
            14 => Step::Sleep(self.pick(&[0, 1, 5, 5, 10])),
            15 => Step::Await(self.random.u8(..3)),
            16 if level > 1 && self.can_spawn => Step::Spawn,
            17 if level == 2 && self.random.u8(..6) == 0 => Step::Stop,
            17 if level > 1 && self.random.bool() => Step::Kill(self.peer()),
            18 if level > 1 => Step::Repeat(self.rounds(), Box::new(self.repeated())),
            19 if level > 0 => Step::Compute(self.rounds(), self.random.bool()),
            20 if level > 0 => Step::Poll(self.rounds()),
            21 if level > 0 => Step::Meddle(self.random.u8(..7), lower),
            _ => self.print(),
        }
    }

    fn repeated(&mut self) -> Step {
        match self.random.u8(..8) {
            0..3 => Step::Send(self.peer(), self.order(), 0),
            3 => Step::AskOne(self.peer()),
            4 => Step::Call(self.peer(), false),
            5 => Step::Own(self.order(), 0),
            6 => Step::Subgoal(0),
            _ => Step::ChangeShared,
        }
    }

    /// A turn has 128 cycles, and a round of a loop takes one to three.
    fn rounds(&mut self) -> u16 {
        self.pick(&[4, 40, 61, 61, 125]) + self.random.u16(..7)
    }

    fn print(&mut self) -> Step {
        self.prints += 1;
        Step::Print(self.prints)
    }

    fn order(&mut self) -> Order {
        use Order::{Achieve, Tell, Unachieve, Untell};
        self.pick(&[Tell, Tell, Tell, Achieve, Achieve, Achieve, Untell, Unachieve])
    }

    /// It may be the agent itself, or one that is not alive.
    fn peer(&mut self) -> Peer {
        let mut peers = self.peers.clone();
        let worker = peers.pop().expect("the last is the worker");
        if self.kinds.contains(&16) && self.random.u8(..6) == 0 {
            return Peer { name: SPAWNED.to_owned(), ..worker };
        }
        self.pick(&peers)
    }

    /// Draws a `u8`, which unlike a `usize` is the same on every platform.
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[usize::from(self.random.u8(..choices.len() as u8))].clone()
    }
}
