//! Agent files that build.rs transpiles, fed with percepts from another thread.

use bdi_rt::{Data, Options, System};

mod agents {
    bdi_rt::include_agents!();
}

fn main() -> std::process::ExitCode {
    let mut system = System::new(agents::program(), Options::default());
    let buttons = system.handle();
    std::thread::spawn(move || {
        [2, 1]
            .into_iter()
            .try_for_each(|floor| buttons.add_percept("Lift", Data::term("call", [floor])))
    });
    // The run ends when the thread has dropped its handle, and the lift is done.
    system.run().exit_status().into()
}
