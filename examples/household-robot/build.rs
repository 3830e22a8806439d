fn main() -> Result<(), Box<dyn std::error::Error>> {
    Ok(bdi_transpile::Builder::new("src/agents/household.mas2j").build()?)
}
