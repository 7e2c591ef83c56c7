//! The results, as a Markdown table.

use std::fmt;

use crate::runtime::Pair;

#[derive(Clone, Copy)]
pub enum Unit {
    CpuSeconds,
    PeakMebibytes,
    PerSecond,
}

#[derive(Default)]
pub struct Table(Vec<String>);

impl Table {
    /// Adds a row, and gives its ratio: how many times better we are than C Vere.
    pub fn add(&mut self, work: &str, unit: Unit, figures: Pair<f64>) -> f64 {
        let show = |figure: f64| match unit {
            Unit::CpuSeconds if figure >= 10.0 => format!("{figure:.1} s"),
            Unit::CpuSeconds => format!("{figure:.3} s"),
            Unit::PeakMebibytes => format!("{figure:.0} MiB"),
            Unit::PerSecond => format!("{figure:.0} a second"),
        };
        let ratio = match unit {
            Unit::PerSecond => figures.ours / figures.peer,
            _ => figures.peer / figures.ours,
        };
        self.add_ratio(work, &show(figures.ours), &show(figures.peer), ratio);
        ratio
    }

    pub fn add_ratio(&mut self, work: &str, ours: &str, peer: &str, ratio: f64) {
        self.add_row(format!("| {work} | {ours} | {peer} | {ratio:.2} |"));
    }

    /// For work that C Vere has no match for.
    pub fn add_ours(&mut self, work: &str, seconds: f64) {
        self.add_figure(work, &format!("{seconds:.3} s"));
    }

    pub fn add_figure(&mut self, work: &str, figure: &str) {
        self.add_row(format!("| {work} | {figure} | | |"));
    }

    fn add_row(&mut self, row: String) {
        eprintln!("{row}");
        self.0.push(row);
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| Work | vere-rs | C Vere | Times better |\n|---|--:|--:|--:|"
        )?;
        self.0.iter().try_for_each(|row| writeln!(f, "{row}"))
    }
}
