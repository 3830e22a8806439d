//! The environment, which in Jason would be a Java class.

use std::collections::BTreeMap;

use bdi_rt::{Action, Data, Environment, Error, Scene};

use crate::floor_plan;

const HEAVY: [&str; 1] = ["armchair"];

pub struct House {
    robot_room: String,
    held: Option<String>,
    /// The room of each thing that the robot isn't holding.
    pub things: BTreeMap<String, String>,
}

impl House {
    pub fn after_a_party() -> Self {
        let things = ["armchair", "cushion", "mug", "novel", "umbrella"];
        let things = things.map(|thing| (thing.into(), "lounge".into())).into();
        Self { robot_room: "kitchen".into(), held: None, things }
    }

    fn enter(&mut self, room: &str) -> Result<(), &str> {
        if !floor_plan::neighbours(&self.robot_room).any(|next| next == room) {
            return Err("no door leads there");
        }
        self.robot_room = room.into();
        Ok(())
    }

    fn pick_up(&mut self, thing: &str) -> Result<(), &str> {
        if self.held.is_some() || self.things.get(thing) != Some(&self.robot_room) {
            return Err("it is out of reach");
        }
        if HEAVY.contains(&thing) {
            return Err("it is too heavy");
        }
        self.held = self.things.remove_entry(thing).map(|(thing, _)| thing);
        Ok(())
    }

    fn put_down(&mut self) -> Result<(), &str> {
        let thing = self.held.take().ok_or("the robot holds nothing")?;
        self.things.insert(thing, self.robot_room.clone());
        Ok(())
    }
}

impl Environment for House {
    /// A reply of `Err` fails the step, as `executeAction` does by returning false.
    fn act(&mut self, action: Action, scene: &mut Scene) -> Result<(), Error> {
        action.reply.finish(match (action.name.as_str(), action.arguments.as_slice()) {
            ("enter", [Data::Text(room)]) => self.enter(room),
            ("pick_up", [Data::Text(thing)]) => self.pick_up(thing),
            ("put_down", []) => self.put_down(),
            _ => Err("the house has no such action"),
        });
        self.update(scene)
    }

    fn update(&mut self, scene: &mut Scene) -> Result<(), Error> {
        let in_sight = self.things.iter().filter(|(_, room)| **room == self.robot_room);
        let seen = in_sight.map(|(thing, _)| Data::term("sees", [thing.as_str()]));
        scene.set_percepts("robot", seen.chain([Data::term("at", [self.robot_room.as_str()])]))
    }
}
