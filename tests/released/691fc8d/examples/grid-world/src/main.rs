//! A world in Rust, which its host advances a frame at a time, as a game would.

use std::fmt;

use bdi_rt::{Action, Data, Environment, Error, Options, Reply, Scene, Status, System};

bdi_macros::bdi!(include "src/agents");

const SIZE: (i32, i32) = (4, 2);
const CYCLES_IN_A_FRAME: u64 = 50;

struct Grid {
    vacuum: (i32, i32),
    dirt: Vec<(i32, i32)>,
    /// A step takes until the next frame.
    moving: Option<((i32, i32), Reply)>,
}

impl Grid {
    fn show(&self, scene: &mut Scene) -> Result<(), Error> {
        let percept = |name, (x, y): (i32, i32)| Data::term(name, [x, y]);
        let dirt = self.dirt.iter().map(|&cell| percept("dirt", cell));
        scene.set_percepts("Vacuum", dirt.chain([percept("at", self.vacuum)]))
    }
}

impl Environment for Grid {
    fn act(&mut self, action: Action, scene: &mut Scene) -> Result<(), Error> {
        if action.name == "suck" {
            self.dirt.retain(|&cell| cell != self.vacuum);
            action.reply.finish(());
            return self.show(scene);
        }
        let (dx, dy): (i32, i32) = Data::Tuple(action.arguments).to()?;
        let (x, y) = (self.vacuum.0 + dx, self.vacuum.1 + dy);
        if (0..SIZE.0).contains(&x) && (0..SIZE.1).contains(&y) {
            self.moving = Some(((x, y), action.reply));
        } else {
            action.reply.finish(Err::<(), _>("there is a wall"));
        }
        Ok(())
    }

    fn update(&mut self, scene: &mut Scene) -> Result<(), Error> {
        if let Some((cell, reply)) = self.moving.take() {
            self.vacuum = cell;
            reply.finish(());
        }
        self.show(scene)
    }
}

impl fmt::Display for Grid {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mark = |cell| {
            if cell == self.vacuum {
                'V'
            } else if self.dirt.contains(&cell) {
                '*'
            } else {
                '.'
            }
        };
        (0..SIZE.1).try_for_each(|y| {
            writeln!(out, "{}", String::from_iter((0..SIZE.0).map(|x| mark((x, y)))))
        })
    }
}

fn main() -> std::process::ExitCode {
    let mut system = System::new(program(), Options::default());
    let grid = system.add_environment(
        "grid",
        Grid { vacuum: (0, 0), dirt: vec![(2, 0), (3, 1), (0, 1)], moving: None },
    );
    println!("{}", grid.borrow());
    while matches!(system.tick(CYCLES_IN_A_FRAME), Status::Busy | Status::Waiting) {
        // A game would draw the frame here.
    }
    print!("\n{}", grid.borrow());
    system.outcome().exit_status().into()
}
