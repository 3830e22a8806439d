//! Starting agents, from the project or from a file that is named at run time.

use std::path::PathBuf;
use std::rc::Rc;

use bdi_syntax::ir::Placement;

use super::Cx;
use super::mind::Mind;
use super::project::{Belief, Member, Project, Source};
use super::steps::achieve_in_new_intention;
use super::terms::build::literal_of;
use super::terms::store::resolve;
use crate::data::error::{Error, Result};
use crate::data::term::Literal;
use crate::data::value::Value;
use crate::kernel::lifecycle::place_at;
use crate::kernel::workers::{Home, Origin};
use crate::logic::bindings::detach;

pub(crate) fn start_project(cx: &mut Cx) {
    let project = cx.state.project.clone();
    let starting = project.members.iter().map(|member| member.count as usize).sum();
    cx.directory.reserve(starting);
    cx.turns.queue.reserve(starting);
    let room = cx.directory.agents.capacity() - cx.state.minds.len();
    cx.state.minds.reserve_exact(if starting > 0 { room } else { 0 });
    let Project { members, sources, .. } = &*project;
    let placement = |member: &Member| {
        if member.classes.is_empty() { sources[member.source].placement } else { Placement::Pinned }
    };
    let mut homes =
        cx.first_homes(members.iter().map(|member| (placement(member), member.count)).collect());
    for member in members {
        for (number, home) in (1..=member.count).zip(&mut homes) {
            let wanted = if member.count > 1 {
                format!("{}{number}", member.name)
            } else {
                member.name.clone()
            };
            let name =
                free_name(wanted, |cx, name| cx.directory.find(name).is_none().then_some(()), cx).0;
            let home = cx.placed(home, &name);
            start_agent_or_report(name, None, &sources[member.source], member, home, cx);
        }
    }
}

fn start_agent_or_report(
    name: Value,
    agent_type: Option<usize>,
    source: &Source,
    member: &Member,
    home: Home,
    cx: &mut Cx,
) {
    if let Err(error) = start_agent(name.clone(), agent_type, source, member, home, cx) {
        cx.report_for_host(format_args!("{name} could not start: {}", error.take()));
    }
}

/// The first of `name`, `name_1`, `name_2` and so on that `claim` gets something for.
fn free_name<T>(
    wanted: String,
    claim: impl Fn(&mut Cx, &Value) -> Option<T>,
    cx: &mut Cx,
) -> (Value, T) {
    let wanted = Value::from(wanted);
    let mut name = wanted.clone();
    loop {
        if let Some(claimed) = claim(cx, &name) {
            return (name, claimed);
        }
        let taken = cx.state.services.namesakes.entry(wanted.to_string()).or_default();
        *taken += 1;
        name = format!("{wanted}_{taken}").into();
    }
}

/// Makes an agent while the program runs, and gives its position.
pub(super) fn add_agent(
    wanted: &str,
    source: &Source,
    member: &Member,
    cx: &mut Cx,
) -> Result<usize> {
    cx.directory.check_room()?;
    let known = cx
        .state
        .project
        .sources
        .iter()
        .position(|known| std::ptr::eq(&**known, source))
        .filter(|_| member.classes.is_empty());
    let (name, home) = free_name(
        wanted.to_owned(),
        |cx, name| cx.place_agent(name, known.map(|_| source.placement), Origin::Source(known)),
        cx,
    );
    start_agent(name, None, source, member, home, cx)
}

/// Starts an agent of a type that stands for a member of the project, or one that another worker has made.
pub(super) fn start_from(name: Value, origin: Origin, home: Home, cx: &mut Cx) {
    let (project, plain, empty) = (cx.state.project.clone(), Member::default(), Source::default());
    let member = origin
        .agent_type()
        .and_then(|index| cx.state.members[index])
        .map(|member| &project.members[member]);
    let source = match origin {
        Origin::Source(index) => index,
        Origin::Type(_) => member.map(|member| member.source),
    };
    let source = source.map_or(&empty, |index| &project.sources[index]);
    start_agent_or_report(name, origin.agent_type(), source, member.unwrap_or(&plain), home, cx);
}

fn start_agent(
    name: Value,
    agent_type: Option<usize>,
    source: &Source,
    member: &Member,
    home: Home,
    cx: &mut Cx,
) -> Result<usize> {
    let language = cx.core.language;
    let position = cx.admit(name, language, agent_type, home);
    if !cx.is_home(home) {
        return Ok(position);
    }
    let mut mind = Mind::new(source.library.clone(), member.settings);
    if !member.classes.is_empty() {
        (mind.rare().classes, mind.is_watched) = (member.classes.clone(), true);
    }
    *place_at(&mut cx.state.minds, position, || None) = Some(Box::new(mind));
    cx.in_agent(position, |cx| {
        for fact in &member.beliefs {
            add_initial(fact, cx)?;
        }
        take_in(source, &member.goals, cx)?;
        if cx.state.mind.library.handles_rest && !cx.state.mind.has_work() {
            cx.falls_asleep();
        }
        Ok(position)
    })
}

fn initial(term: &Value, cx: &mut Cx) -> Result<Literal> {
    let term = cx.store().import(term);
    literal_of(&resolve(&term, cx)?)
}

fn add_initial(fact: &Value, cx: &mut Cx) -> Result<()> {
    let mut fact = initial(fact, cx)?;
    if fact.is_ground() {
        return cx.learn(fact, false);
    }
    // Jason takes such a fact for a rule, and so raises no event.
    fact.notes.own();
    detach(&mut fact);
    cx.believe(&mut fact, false).map(drop)
}

/// Adds the beliefs of a source, so that queries meet them in order, and posts its goals after `goals`.
pub(super) fn take_in(source: &Source, goals: &[Value], cx: &mut Cx) -> Result<()> {
    for belief in source.beliefs.iter().rev() {
        match belief {
            Belief::Fact(fact) => add_initial(fact, cx)?,
            Belief::Rule(rule) => cx.add_rule(rule.clone(), false),
        }
    }
    goals
        .iter()
        .chain(&source.goals)
        .try_for_each(|goal| achieve_in_new_intention(initial(goal, cx)?, cx))
}

/// A file that was compiled with the program, or else one that is read now.
pub(super) fn source_named(name: &str, cx: &mut Cx) -> Result<Rc<Source>> {
    let mut known = cx.state.project.sources.iter().chain(&cx.state.loaded);
    if let Some(source) = known.find(|source| source.names.iter().any(|known| known == name)) {
        return Ok(source.clone());
    }
    let source = Rc::new(read_source(name, "default", cx)?);
    cx.state.loaded.push(source.clone());
    Ok(source)
}

pub(super) fn read_source(name: &str, namespace: &str, cx: &mut Cx) -> Result<Source> {
    let project = cx.state.project.clone();
    let mut folders = bdi_syntax::asl::folders(&cx.options.folder, &project.source_paths);
    folders.push(PathBuf::new());
    let (source, mut unit) = bdi_syntax::asl::compile_file(
        name,
        namespace,
        folders,
        &project.embedded_files,
        &mut cx.state.namespaces,
    )
    .map_err(Error::new)?;
    // Messages name the file as the agent has, since there may be many with its name.
    let own = unit
        .procedures
        .iter_mut()
        .filter(|code| std::path::Path::new(name).ends_with(&code.body.file));
    own.for_each(|code| name.clone_into(&mut code.body.file));
    Ok(Source::interpreted(&source, &*cx.state.procedures(unit, Vec::new())))
}
