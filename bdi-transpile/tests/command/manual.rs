//! Runs the programs in the README and the manual.
//!
//! A block in one of the four languages is a file, named by its first line if that is a comment. A `console`
//! block has commands, each with lines that it must print. A `rust generated` block is part of the program's Rust.

use std::fs;
use std::path::{Path, PathBuf};

use crate::project::{Project, finish};

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let pages = root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    pages.chain([root.join("README.md")]).filter(|path| path.extension().unwrap() == "md").collect()
}

/// Single quotes keep spaces.
fn words(command: &str) -> impl Iterator<Item = &str> {
    command.split('\'').enumerate().flat_map(|(position, part)| {
        if position % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
    })
}

fn check_session(session: &str, project: &Project) {
    for exchange in session.split("$ bdi-transpile ").skip(1) {
        let mut lines = exchange.lines();
        let mut command = project.command("");
        let done = finish(
            command.args(words(lines.next().unwrap())).current_dir(project.0.path().join("agents")),
        );
        let mut printed = done.output.lines().chain(done.errors.lines()).map(str::trim);
        assert!(lines.all(|wanted| printed.any(|line| line == wanted)), "{exchange}{done:#?}");
    }
}

#[test]
fn the_programs_do_what_the_manual_says() {
    let mut sessions = 0;
    for page in pages() {
        let (project, text) = (Project::of(&[]), fs::read_to_string(&page).unwrap());
        let blocks: Vec<_> = text
            .split("```")
            .skip(1)
            .step_by(2)
            .map(|block| block.split_once('\n').unwrap())
            .collect();
        for (position, &(kind, block)) in blocks.iter().enumerate() {
            match kind {
                "bdi" | "asl" | "2apl" | "3apl" => {
                    let file = format!(
                        "agents/{}",
                        block.lines().next().unwrap().strip_prefix("// ").unwrap_or("main.bdi")
                    );
                    project.write(&file, block);
                    if blocks[position..].iter().all(|(kind, _)| *kind != "console") {
                        let done = project.run(&format!("check {file}"));
                        assert_eq!(done.status, 0, "{}: {done:#?}", page.display());
                    }
                }
                "console" => {
                    check_session(block, &project);
                    sessions += 1;
                }
                "rust generated" => {
                    project.run("agents -o gen");
                    let bare = |text: &str| {
                        text.replace(char::is_whitespace, "").replace(",)", ")").replace(",]", "]")
                    };
                    let code = bare(&project.read("gen/main.rs").unwrap());
                    block
                        .split("// ...")
                        .for_each(|part| assert!(code.contains(&bare(part)), "{part}\n{code}"));
                }
                _ => {}
            }
        }
    }
    assert!(sessions >= 10);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("http")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_anchor = |line: &str| {
                line.starts_with('#')
                    && line.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-")
                        == anchor
            };
            assert!(
                target.exists()
                    && (anchor.is_empty()
                        || fs::read_to_string(&target).unwrap().lines().any(is_anchor)),
                "{}: {link}",
                page.display()
            );
        }
    }
}
