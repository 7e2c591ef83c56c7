//! Arvo's `$json` as text.

use vere_noun::{Items, Mismatch, Noun};

enum Step<'h> {
    Value(Noun<'h>),
    /// The rest of an array.
    Items(Items<'h>),
    /// A subtree of an object's map, and one of its nodes.
    Tree(Noun<'h>),
    Field(Noun<'h>),
    Close(char),
}

/// Fails if the noun is not `$json`, or its text would be longer than `limit_bytes`.
pub fn text(json: Noun<'_>, limit_bytes: usize) -> Result<String, Mismatch> {
    let (mut out, mut steps) = (String::new(), vec![Step::Value(json)]);
    let separate = |out: &mut String| {
        if !out.ends_with(['[', '{']) {
            out.push(',');
        }
    };
    while let Some(step) = steps.pop() {
        match step {
            Step::Value(value) if value.is_zero() => out += "null",
            Step::Value(value) => {
                let (tag, data) = value.cell()?;
                match &*tag.atom()?.bytes() {
                    b"a" => {
                        out.push('[');
                        steps.extend([Step::Close(']'), Step::Items(data.items())]);
                    }
                    b"o" => {
                        out.push('{');
                        steps.extend([Step::Close('}'), Step::Tree(data)]);
                    }
                    b"b" => out += if data.loobean()? { "true" } else { "false" },
                    b"n" => {
                        let number = data.atom()?.text();
                        number.parse::<serde_json::Number>().or(Err(Mismatch))?;
                        out += &number;
                    }
                    b"s" => out += &string(&data.atom()?.text()),
                    _ => return Err(Mismatch),
                }
            }
            Step::Items(mut items) => {
                if let Some(item) = items.next() {
                    separate(&mut out);
                    steps.extend([Step::Items(items), Step::Value(item?)]);
                }
            }
            Step::Tree(tree) if tree.is_zero() => {}
            Step::Tree(tree) => {
                let [node, left, right] = tree.tuple()?;
                steps.extend([Step::Tree(right), Step::Field(node), Step::Tree(left)]);
            }
            Step::Field(node) => {
                separate(&mut out);
                out += &(string(&node.head()?.atom()?.text()) + ":");
                steps.push(Step::Value(node.tail()?));
            }
            Step::Close(bracket) => out.push(bracket),
        }
        if out.len() > limit_bytes {
            return Err(Mismatch);
        }
    }
    Ok(out)
}

pub fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

#[cfg(test)]
mod tests {
    use vere_noun::Heap;

    use super::*;

    #[test]
    fn json_nouns_become_json_and_others_do_not() {
        let heap = Heap::new(1 << 30).unwrap();
        let text = |noun: &str| text(heap.parse(noun).unwrap(), 100);
        let object = r#"[%o ['b' %a ~[~ [%b 0] [%n '-1.5e3'] [%a ~]]] [['a' %s '"['] ~ ~] ~]"#;
        assert_eq!(
            text(object).unwrap(),
            r#"{"a":"\"[","b":[null,true,-1.5e3,[]]}"#
        );
        for other in ["1", "[%n '1,2']", "[%a 1]", "[%o 1]", "[%x 0]"] {
            assert_eq!(text(other), Err(Mismatch), "{other}");
        }
        let deep = (0..100_000).fold(heap.noun(0), |inner, _| heap.noun(("a", inner, 0)));
        assert_eq!(super::text(deep, usize::MAX).unwrap().len(), 200_004);
    }
}
