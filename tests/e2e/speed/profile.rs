use std::fs;

use crate::support::Home;

const PROGRAM: &str = "=<  (outer 27)\n|%\n++  outer  |=(n=@ +((fibonacci n)))\n++  fibonacci\n  |=  n=@\n  ^-  @\n  ?:  (lth n 2)  n\n  (add $(n (dec n)) $(n (sub n 2)))\n--\n";

/// Each stack, after checking that every line is `frame;frame count`.
fn stacks(home: &Home) -> Vec<String> {
    let text = fs::read_to_string(home.path("time.folded")).unwrap();
    let stack = |line: &str| {
        let (stack, microseconds) = line.split_once(' ').unwrap();
        assert!(
            microseconds.parse::<u64>().unwrap() > 0 && !stack.split(';').any(str::is_empty),
            "{line}"
        );
        stack.to_owned()
    };
    text.lines().map(stack).collect()
}

#[test]
fn a_profile_is_written_even_for_a_crash_and_a_bad_path_is_refused_first() {
    let home = Home::new();
    home.feed("eval --profile time.folded", format!("=-  !!\n{PROGRAM}"))
        .fails(1, "the profile is in");
    assert!(!stacks(&home).is_empty());
    let refused = home.feed("eval --profile no/such.folded", "1");
    refused.fails(1, "cannot write the profile");
    assert_eq!(refused.out, "");
}

#[test]
#[ignore = "needs ivory-417.pill"]
fn a_profile_of_ivory_names_the_arms_of_the_program_and_of_the_compiler() {
    let home = Home::with_pill("ivory-417.pill");
    // Compiling the program itself may be over before the first sample.
    let compiles = "=+  (turn (gulf 1 500) |=(n=@ (ride %noun (crip \"=/(a{<n>} 1 |-(?:(=(a{<n>} 1) 1 $)))\"))))\n";
    let ran = home.feed(
        "eval --pill ivory-417.pill --profile time.folded",
        format!("{compiles}{PROGRAM}"),
    );
    assert_eq!(ran.ok(), "196.419\n");
    let stacks = stacks(&home);
    for arms in ["outer;fibonacci", "mint:ut"] {
        assert!(
            stacks.iter().any(|stack| stack.contains(arms)),
            "no {arms} in {stacks:#?}"
        );
    }
}
