//! What the agents of a program can do for each other: the surveys of them all, taken together.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use super::spelling::Speller;
use super::survey::{Functor, Supply, Survey};
use crate::asl::project::{Draft, clauses};
use crate::ir::{Form, Member, split_namespace};
use crate::logic::{Node, Term};

pub struct ProgramSurvey<'a> {
    pub draft: &'a Draft,
    /// One for each of the project's sources, and a last for all that `.include` reads.
    pub agents: Vec<Survey<'a>>,
    pub members: BTreeMap<&'a str, &'a Member>,
    /// The beliefs that messages carry.
    pub told: Supply<'a>,
    /// The goals that some agent has a plan for.
    pub goal_plans: Supply<'a>,
    /// The performatives that some agent has a plan for.
    pub performatives: Supply<'a>,
    /// The names of the agents that others create.
    pub created: BTreeSet<&'a str>,
    pub computes_names: bool,
    pub sends_plans: bool,
    pub withdraws_plans: bool,
    /// Whether the text of every agent is in view, and no Java class was part of one.
    pub is_closed: bool,
    pub speller: Speller,
    mentions: OnceCell<BTreeMap<Functor<'a>, Mentions>>,
}

/// Where a functor is written.
#[derive(PartialEq)]
enum Mentions {
    /// Several agents may include the one place.
    At(usize),
    Several,
}

/// The parts of a `.send` or a `.broadcast`.
pub struct Message<'a> {
    pub receivers: Option<&'a Term>,
    pub performative: &'a Term,
    pub content: &'a Term,
    /// Whether a fourth argument may name the message that this one answers.
    pub may_reply: bool,
}

impl<'a> Message<'a> {
    pub fn of(call: &'a Term) -> Option<Self> {
        match call.parts()? {
            (_, ".broadcast", [performative, content]) => {
                Some(Self { receivers: None, performative, content, may_reply: false })
            }
            (_, _, [receivers, performative, content, more @ ..]) => Some(Self {
                receivers: Some(receivers),
                performative,
                content,
                may_reply: !more.is_empty(),
            }),
            _ => None,
        }
    }
}

/// The items of a list, or else the term itself.
pub fn one_or_many(term: &Term) -> Vec<&Term> {
    if matches!(term.node, Node::List(..)) { term.children().collect() } else { vec![term] }
}

pub fn agent_name(term: &Term) -> Option<&str> {
    term.as_atom().or_else(|| term.as_string())
}

impl<'a> ProgramSurvey<'a> {
    pub fn of(draft: &'a Draft) -> Self {
        let mut agents: Vec<_> = draft.agents.iter().map(|(_, items)| Survey::of(items)).collect();
        agents.push(Survey { gains_plans: true, ..Survey::of(&draft.included) });
        for options in &draft.options {
            options.beliefs.iter().for_each(|belief| agents[options.source].beliefs.add(belief));
        }
        for member in &draft.project.members {
            let agent = &mut agents[member.source];
            if !member.classes.is_empty() {
                (agent.gains_plans, agent.reorders_plans, agent.has_host_code) = (true, true, true);
            }
        }
        let has_classes = draft.project.members.iter().any(|member| !member.classes.is_empty());
        let mut program = Self {
            draft,
            agents: Vec::new(),
            members: draft
                .project
                .members
                .iter()
                .map(|member| (member.name.as_str(), member))
                .collect(),
            told: Supply::default(),
            goal_plans: Supply::default(),
            performatives: Supply::default(),
            created: BTreeSet::new(),
            computes_names: false,
            sends_plans: false,
            withdraws_plans: false,
            is_closed: draft.is_whole && !draft.has_gaps && !has_classes,
            speller: Speller::default(),
            mentions: OnceCell::new(),
        };
        let files: BTreeSet<_> = draft
            .project
            .sources
            .iter()
            .flat_map(|source| &source.names)
            .map(String::as_str)
            .collect();
        agents.iter().for_each(|agent| program.admit(agent, &files));
        Self { agents, ..program }
    }

    fn admit(&mut self, agent: &Survey<'a>, files: &BTreeSet<&str>) {
        for (all, own) in [
            (&mut self.goal_plans, &agent.goal_plans),
            (&mut self.performatives, &agent.performatives),
        ] {
            all.functors.extend(&own.functors);
            all.has_variable |= own.has_variable;
        }
        for args in &agent.creations {
            match args.first().and_then(agent_name) {
                Some(name) => _ = self.created.insert(name),
                None => self.computes_names = true,
            }
            let is_in_view =
                |file: &Term| file.as_string().is_some_and(|file| files.contains(file));
            self.is_closed &= args.len() < 3 && args.get(1).is_none_or(is_in_view);
        }
        for message in agent.messages.iter().filter_map(|call| Message::of(call)) {
            match message.performative.as_atom() {
                // The answer to a question arrives as a belief.
                Some("tell" | "askOne" | "askAll") => one_or_many(message.content)
                    .into_iter()
                    .for_each(|belief| self.told.add(belief)),
                Some("tellHow" | "askHow") => self.sends_plans = true,
                Some("untellHow") => self.withdraws_plans = true,
                Some(_) => {}
                None => (self.told.has_variable, self.sends_plans) = (true, true),
            }
        }
    }

    /// The member that starts an agent with this name. Those of `worker #3` are `worker1` to `worker3`.
    pub fn member(&self, name: &str) -> Option<&'a Member> {
        let first_digit = name.trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let numbered = (first_digit..name.len()).rev().take(10).find_map(|split| {
            let (member, number) = (self.members.get(&name[..split])?, name[split..].parse().ok()?);
            (member.count > 1 && (1..=member.count).contains(&number)).then_some(member)
        });
        self.members.get(name).filter(|member| member.count <= 1).or(numbered).copied()
    }

    /// A slip of the finger is seldom made twice, whereas a percept or a message often recurs.
    pub fn is_written_once(&self, functor: Functor) -> bool {
        let mentions = self.mentions.get_or_init(|| {
            let mut mentions = BTreeMap::new();
            for term in
                self.agents.iter().flat_map(|agent| clauses(agent.items)).flat_map(Term::subterms)
            {
                if let Some((Form::Structure, name, args)) = term.parts() {
                    let here = Mentions::At(term.span.start);
                    let known = mentions
                        .entry((split_namespace(name).1, args.len()))
                        .or_insert(Mentions::At(term.span.start));
                    if *known != here {
                        *known = Mentions::Several;
                    }
                }
            }
            mentions
        });
        mentions.get(&functor) != Some(&Mentions::Several)
    }
}
