//! Errors say what is wrong, and where.

use crate::Hoon;

fn says(program: &str, parts: &[&str]) {
    let complaint = Hoon::new().complaint(program);
    for part in parts {
        assert!(complaint.contains(part), "no `{part}` in\n{complaint}");
    }
}

#[test]
fn a_nest_fail_shows_the_line_and_both_types() {
    let wanted = "\
nest-fail: a value does not have the type that is needed
 --> test.hoon:3:8
  |
3 | ^-  @  names
  |        ^^^^^
  |
  = need: @
  = have: it(@p)";
    assert_eq!(
        Hoon::new().complaint("=/  names=(list @p)  ~\n::\n^-  @  names\n"),
        wanted
    );
    says(
        "(add 1 \"two\")",
        &["test.hoon:1:1", "need: [", "have: [", "\"\"]"],
    );
    says(
        "=/  count  0\n=.  count  'a'\ncount",
        &["test.hoon:2:1", "need: count=@ud", "have: count=@t"],
    );
}

#[test]
fn an_unknown_name_brings_near_ones() {
    says(
        "=/  total  1\n+(totla)",
        &["-find.totla", "test.hoon:2:3", "did you mean `total`"],
    );
    says("(flpo ~)", &["`flop`"]);
    says(
        "=/  pair  [left=1 right=2]\nmiddle.pair",
        &["the names here are: left, right"],
    );
    says(
        "=/  items  (gulf 1 2)\ni.items",
        &["find-fork", "narrow the value first"],
    );
    says("(1 2)", &["not a gate"]);
    says("(add 1 2 3)", &["more arguments"]);
}

#[test]
fn cases_that_are_missing_or_idle_are_named() {
    says(
        "=/  side=?(%a %b %c)  %a\n?-  side\n  %a  1\n==",
        &["mint-lost", "test.hoon:2:1", "lost: ?(%b %c)"],
    );
    says("=/  a  1\n?@  a\n  2\n3", &["mint-vain", "test.hoon:4:1"]);
}

#[test]
fn an_error_in_a_wet_arm_shows_the_call_too() {
    says(
        "=/  next  |*(a=* +(a))\n(next [1 2])",
        &["test.hoon:1:20", "test.hoon:2:1", "wet arm"],
    );
    says(
        "\n(turn (gulf 1 2) |=(a=^ a))",
        &["nest-fail", "test.hoon:2:1"],
    );
}

#[test]
fn a_syntax_error_says_what_would_do() {
    says("=/  a 1\na", &["test.hoon:1:6", "single space", "a gap"]);
    says("(add 1 2", &["end of the file", "`)`"]);
    says("(add 1000 2)", &["test.hoon:1:9", "1.000"]);
    says("|%\n++  a  1\n", &["`--`"]);
    says(
        "|%\n++  a  1\n++  a  2\n--",
        &["duplicate arm: a", "test.hoon:3:1"],
    );
    says("(add\u{a0}1 2)", &["U+00A0"]);
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    says(";div: hello", &["Sail"]);
    says("/+  default-agent\n1", &["Ford's import /+"]);
    says("~04hh", &["jammed noun"]);
    says("(slap !>(1) (ream '.'))", &["-find.slap", "not supported"]);
}

#[test]
fn a_crash_shows_each_call_and_each_message() {
    let program = "\
=/  half
  |=  n=@ud
  ~|  [%odd n]
  ?>  =(0 (mod n 2))
  (div n 2)
(add 1 (half 7))";
    let wanted = "\
crashed (%exit)
test.hoon:6:1: (add 1 (half 7))
test.hoon:6:8: (half 7))
[%odd 7]
test.hoon:4:3: ?>  =(0 (mod n 2))";
    assert_eq!(Hoon::new().complaint(program), wanted);
}

#[test]
fn a_traced_loop_takes_no_more_room() {
    let complaint = Hoon::new().complaint("=|  n=@\n|-\n?<  =(n 100.000)\n$(n +(n))");
    assert_eq!(complaint.lines().count(), 2, "{complaint}");
}
