bdi_macros::bdi! {
    native library web:
        fetch(address)

    agent A:
        plans:
            +o go(Colour):
                print(Color)
                web.fecth("a")
                web.fetch("a", "b")
                add_belief("page(1, 2")
}

fn main() {
    let _ = (program(), native::web::FETCH);
}
