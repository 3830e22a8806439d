bdi_macros::bdi! {
    native library web:
        action fetch(address)
}

fn main() {
    let mut system = bdi_rt::System::new(program(), Default::default());
    system.define_action(native::web::FECTH, |_: String, _| {});
}
