#![deny(warnings)]

bdi_macros::bdi! {
    agent A:
        objectives:
            clean_up
        plans:
            +o cleanup:
                pass
}

fn main() {}
