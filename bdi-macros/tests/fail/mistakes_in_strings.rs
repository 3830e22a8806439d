mod text {
    bdi_macros::bdi!(r#"
        agent A:
            plans:
                +o go:
                    prnt('a')
    "#);
}

mod misplaced {
    bdi_macros::bdi!(build "src/agents");
}

fn main() {}
