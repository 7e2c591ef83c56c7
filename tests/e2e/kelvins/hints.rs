//! The hints that came after zuse 417, as real Hoon 135 writes them.

use super::dojo;
use crate::support::Home;

#[test]
#[ignore = "needs ivory-408.pill"]
fn k408_hints_stop_loops_and_leave_products_alone() {
    let home = Home::with_pill("ivory-408.pill");
    let eval = |hoon: &str| home.feed("eval --pill ivory-408.pill", hoon);
    eval("|-(~>(%loop $))").fails(1, "%fail");
    eval("|-(~>(%loop.'round again' $))").fails(1, "%fail");
    // Neither is deterministic, so Hoon cannot catch it.
    eval("(mule |.(|-(~>(%loop $))))").fails(1, "%fail");
    eval("(mule |.(~>(%jinx.~s0..1000 |-($))))").fails(1, "%alrm");
    eval("~>(%jinx.~s0..1000 ~>(%jinx.~h1 |-($)))").fails(1, "%alrm");
    let counts = "=+(a=0 |-(~>(%loop.'no' ?:(=(a 9) a $(a +(a))))))";
    let all = format!("~>(%drop ~>(%spin.['label'] ~>(%jinx.~h1 {counts})))");
    assert_eq!(eval(&all).ok(), "9\n");
}

#[test]
#[ignore = "needs cash-408.pill"]
fn k408_outlives_a_loop_and_a_jinx() {
    let home = Home::new();
    home.add_408_ship("zod");
    let _ship = home.start("");
    for line in ["|-(~>(%loop $))", "~>(%jinx.~s0..1000 |-($))"] {
        home.feed("dojo zod", format!("{line}\n"));
        assert_eq!(dojo(&home, "(add 2 2)"), "4\n");
    }
    assert_eq!(home.tags().iter().filter(|tag| *tag == "crud").count(), 2);
}
