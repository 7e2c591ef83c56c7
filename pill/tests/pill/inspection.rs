//! A pill's format, kelvins and desks are read without booting it.

use vere_pill::{Summary, inspect};

use crate::{jam, machine};

pub fn outline(summary: &Summary) -> String {
    let kelvins = summary
        .kelvins
        .known()
        .map(|(name, kelvin)| format!(" {name} {kelvin}"));
    let desks = summary.desks.iter().map(|desk| format!(" %{}", desk.name));
    summary.format.clone() + &kelvins.chain(desks).collect::<String>()
}

#[test]
fn a_solid_pill_has_its_sources_in_its_base_desk() {
    let park = |desk: &str, kelvin: u32| {
        let zuse = format!(r"[/sys/zuse/hoon & %hoon '|%\0a++  zuse  %{kelvin}\0a']");
        let hoon = r"[/sys/hoon/hoon & %hoon '=<  ride\0a=>  %139  =>']";
        format!("[/c/sync %park %{desk} [& ~ {zuse} ~ {hoon} ~ ~] ~ ~]")
    };
    let desks = [park("garden", 400), park("base", 415)].join(" ");
    let bytes = jam(&format!("[%pill %solid ~[0] ~ ~[{desks}]]"));
    let summary = inspect(machine(), &bytes).unwrap();
    assert_eq!(outline(&summary), "solid zuse 415 hoon 139 %garden %base");
    assert_eq!((summary.desks[1].files, summary.cache_entries), (2, None));
}

#[test]
fn a_cash_pill_is_a_pill_and_a_cache() {
    let modules = "~[[//arvo %what ~[[/sys/arvo %hoon '++  arvo  %234']]]]";
    let bytes = jam(&format!("[%cash [%brass ~[0] {modules} ~] ~[[[0 1 2] 2]]]"));
    let summary = inspect(machine(), &bytes).unwrap();
    assert_eq!(outline(&summary), "brass arvo 234");
    assert_eq!(summary.cache_entries, Some(1));
}

#[test]
fn a_name_cannot_drive_the_terminal() {
    let summary = inspect(machine(), &jam(r"[%pill '\1b[2J' ~[0] ~ ~]")).unwrap();
    assert_eq!(summary.format, r"\1b[2J");
}
