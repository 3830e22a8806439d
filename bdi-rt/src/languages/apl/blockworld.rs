//! The blockworld: a grid with walls, bombs, and traps that destroy bombs.

use std::collections::BTreeSet;

use bdi_syntax::apl::blockworld::{WRAPS, cells, size};
use bdi_syntax::ir::World;

use crate::data::host_data::{Data, Error};
use crate::kernel::host::environment::{Action, Environment, Scene};
use crate::kernel::probe::Drawing;

const SENSE_RANGE: i64 = 5;

type Cell = (i64, i64);

#[derive(Clone, Hash)]
pub struct Blockworld {
    size: Cell,
    walls: BTreeSet<Cell>,
    bombs: BTreeSet<Cell>,
    traps: BTreeSet<Cell>,
    /// In the order of their entry.
    robots: Vec<Robot>,
    wraps_results: bool,
    is_drawn: bool,
}

#[derive(Clone, Hash)]
struct Robot {
    name: String,
    at: Cell,
    has_bomb: bool,
    colour: String,
}

fn is_in_range(from: Cell, (x, y): Cell) -> bool {
    (from.0 - x).pow(2) + (from.1 - y).pow(2) <= SENSE_RANGE.pow(2)
}

fn done() -> Data {
    vec![true].into()
}

/// As `[[Name,X,Y],...]`. With no place to look from, all are seen.
fn seen<'a>(things: impl Iterator<Item = (&'a str, Cell)>, from: Option<Cell>) -> Data {
    let things = things.filter(|&(_, at)| from.is_none_or(|from| is_in_range(from, at)));
    things
        .map(|(name, (x, y))| vec![Data::from(name), x.into(), y.into()])
        .collect::<Vec<_>>()
        .into()
}

impl Blockworld {
    pub fn new(world: &World) -> Self {
        let placed = |key| world.parameter(key).and_then(cells).into_iter().flatten().collect();
        Self {
            size: size(world),
            walls: placed("walls"),
            bombs: placed("bombs"),
            traps: placed("traps"),
            robots: Vec::new(),
            is_drawn: false,
            wraps_results: world.parameter(WRAPS) == Some("true"),
        }
    }

    fn is_free(&self, cell @ (x, y): Cell) -> bool {
        (0..self.size.0).contains(&x)
            && (0..self.size.1).contains(&y)
            && !self.walls.contains(&cell)
            && self.robots.iter().all(|robot| robot.at != cell)
    }

    fn draw(&self, cell: Cell, scene: &mut Scene) {
        scene.draw(|| {
            let robot = self.robots.iter().find(|robot| robot.at == cell).map(|robot| {
                (
                    robot.colour.as_str(),
                    robot
                        .name
                        .chars()
                        .take(2)
                        .chain(robot.has_bomb.then_some('*'))
                        .collect::<String>(),
                )
            });
            let things = [
                (&self.walls, "dimgray", ""),
                (&self.bombs, "firebrick", "*"),
                (&self.traps, "goldenrod", "trap"),
            ];
            let thing = things
                .into_iter()
                .find(|(cells, ..)| cells.contains(&cell))
                .map(|(_, colour, text)| (colour, text.to_owned()));
            let (colour, text) = robot.or(thing).unzip();
            Drawing::Cell { cell, colour: colour.map(str::to_owned), text }
        });
    }

    fn announce(&self, event: &str, at: Cell, scene: &mut Scene) -> Result<(), Error> {
        let mut witnesses = self.robots.iter().filter(|robot| is_in_range(robot.at, at));
        witnesses
            .try_for_each(|robot| scene.send_event(&robot.name, Data::term(event, [at.0, at.1])))
    }

    /// `None` if the action is refused.
    fn perform(
        &mut self,
        agent: &str,
        name: &str,
        arguments: &[Data],
        scene: &mut Scene,
    ) -> Result<Option<Data>, Error> {
        let robot = self.robots.iter().position(|robot| robot.name == agent);
        Ok(match (name, arguments, robot) {
            ("associateWith", [_], _) => Some(done()),
            ("getWorldSize", [], _) => Some(vec![self.size.0, self.size.1].into()),
            ("getSenseRange", [], _) => Some(vec![SENSE_RANGE].into()),
            ("enter", [x, y, colour], _) => {
                let at = (x.clone().to()?, y.clone().to()?);
                (robot.is_none() && self.is_free(at)).then(|| {
                    self.robots.push(Robot {
                        name: agent.to_owned(),
                        at,
                        has_bomb: false,
                        colour: colour.to_string(),
                    });
                    done()
                })
            }
            (_, [], Some(robot)) => return self.operate(robot, name, scene),
            (_, [], None) => return Err(Error("the agent has not entered the blockworld".into())),
            _ => return Err(Error("the blockworld has no such action".into())),
        })
    }

    fn operate(
        &mut self,
        robot: usize,
        name: &str,
        scene: &mut Scene,
    ) -> Result<Option<Data>, Error> {
        let Robot { at: at @ (x, y), has_bomb, .. } = self.robots[robot];
        let from = Some(at).filter(|_| !name.starts_with("senseAll"));
        let things =
            |cells: &BTreeSet<Cell>| Ok(Some(seen(cells.iter().map(|&at| ("default", at)), from)));
        let to = match name {
            "north" => (x, y - 1),
            "south" => (x, y + 1),
            "east" => (x + 1, y),
            "west" => (x - 1, y),
            "pickup" if has_bomb || !self.bombs.remove(&at) => return Ok(None),
            "drop" if !has_bomb || self.bombs.contains(&at) && !self.traps.contains(&at) => {
                return Ok(None);
            }
            "pickup" | "drop" => {
                self.robots[robot].has_bomb = !has_bomb;
                if !has_bomb {
                    self.announce("bombRemovedAt", at, scene)?;
                } else if !self.traps.contains(&at) {
                    self.bombs.insert(at);
                    self.announce("bombAt", at, scene)?;
                }
                return Ok(Some(done()));
            }
            "sensePosition" => return Ok(Some(vec![x, y].into())),
            "senseBombs" | "senseAllBombs" => return things(&self.bombs),
            "senseStones" | "senseAllStones" => return things(&self.walls),
            "senseTraps" | "senseAllTraps" => return things(&self.traps),
            "senseAgent" | "senseAllAgent" | "senseAllAgents" => {
                let others = self.robots.iter().filter(|other| other.at != at);
                return Ok(Some(seen(others.map(|other| (other.name.as_str(), other.at)), from)));
            }
            _ => return Err(Error("the blockworld has no such action".into())),
        };
        Ok(self.is_free(to).then(|| {
            self.robots[robot].at = to;
            done()
        }))
    }
}

impl Environment for Blockworld {
    fn act(&mut self, action: Action, scene: &mut Scene) -> Result<(), Error> {
        self.robots.retain(|robot| scene.has_agent(&robot.name));
        let place = |world: &Self| {
            world
                .robots
                .iter()
                .find(|robot| robot.name == action.agent)
                .map(|robot| (robot.at, robot.has_bomb))
        };
        let before = place(self);
        action.reply.finish(
            match self.perform(&action.agent, &action.name, &action.arguments, scene)? {
                Some(result) if self.wraps_results => {
                    vec![Data::term("actionresult", [result])].into()
                }
                Some(result) => result,
                None => Data::Bool(false),
            },
        );
        if before != place(self) {
            [before, place(self)].into_iter().flatten().for_each(|(at, _)| self.draw(at, scene));
        }
        Ok(())
    }

    fn update(&mut self, scene: &mut Scene) -> Result<(), Error> {
        if !std::mem::replace(&mut self.is_drawn, true) {
            scene.draw(|| Drawing::Grid(self.size.0, self.size.1));
            [&self.walls, &self.bombs, &self.traps]
                .into_iter()
                .flatten()
                .for_each(|&cell| self.draw(cell, scene));
        }
        Ok(())
    }
}
