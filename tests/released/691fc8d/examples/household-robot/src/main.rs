//! A Jason project with Rust in place of its Java: one environment, and one internal action.

mod floor_plan;
mod house;

use bdi_rt::{Data, Options, System};
use house::House;

mod agents {
    bdi_rt::include_agents!();
}

fn main() -> std::process::ExitCode {
    let mut system = System::new(agents::program(), Options::default());
    let house = system.add_environment("House", House::after_a_party());
    // The result goes to the argument that is unbound, and `false` fails the action.
    system.define(agents::native::floor_plan::ROUTE, |from: String, to: String, _route: Data| {
        floor_plan::route(&from, &to).map_or(Data::Bool(false), Data::from)
    });
    let outcome = system.run();

    println!();
    for (thing, room) in &house.borrow().things {
        println!("{thing}: {room}");
    }
    outcome.exit_status().into()
}
