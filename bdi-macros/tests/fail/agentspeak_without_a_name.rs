bdi_macros::bdi!(asl "!greet.");

fn main() {}
