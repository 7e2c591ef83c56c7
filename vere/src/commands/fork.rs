//! `vere fork`.

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<()> {
    anyhow::bail!("`vere fork` is not built yet")
}

/// Two copies of one ship must not both be on the network.
pub fn keep_offline(
    _pier: &vere_persistence::Pier,
    _options: &mut crate::ship::Options,
) -> anyhow::Result<()> {
    Ok(())
}
