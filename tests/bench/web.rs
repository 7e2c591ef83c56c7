pub fn run(_: &mut crate::runtime::Bench) -> anyhow::Result<()> {
    anyhow::bail!("not written yet")
}
