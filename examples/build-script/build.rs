fn main() {
    bdi_macros::bdi!(build "src/agents");
}
