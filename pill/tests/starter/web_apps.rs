//! Notes and messages, as the page uses them.

use crate::harness::Starter;
use crate::web_client::{Part, Site};

fn note(site: &mut Site, action: &str) -> Part {
    site.post("/~/apps/notes", action)
}

fn message(site: &mut Site, action: &str) -> Part {
    site.post("/~/apps/messages", action)
}

/// Has `other` poke the messages app of ~zod over Ames, and gives what `other` then prints.
fn poke_from(other: &mut Starter, site: &mut Site, action: &str) -> String {
    let printed = other.dojo(&format!("|poke ~zod %messages {action}"));
    while carry(other, &mut site.ship) + carry(&mut site.ship, other) > 0 {}
    printed + &other.printed()
}

/// Delivers what one ship has sent, and counts the packets.
fn carry(sender: &mut Starter, receiver: &mut Starter) -> usize {
    let packets = sender.take("send", |_, data| {
        data.tail().unwrap().atom().unwrap().bytes().to_vec()
    });
    for packet in &packets {
        receiver
            .poke(|heap| heap.noun((heap.list(["a", "ames"]), "hear", (false, 1), &packet[..])));
    }
    packets.len()
}

fn ids(page: &Part) -> Vec<u64> {
    let rests = page.body.split(r#""id":"#).skip(1);
    rests
        .map(|rest| rest.split(',').next().unwrap().parse().unwrap())
        .collect()
}

#[test]
fn notes_are_added_edited_and_deleted() {
    let mut site = Site::logged_in();
    let stream = site.get("/~/events");
    for action in [
        r#"["add","one"]"#,
        r#"["add","two"]"#,
        r#"["edit",1,"uno"]"#,
    ] {
        note(&mut site, action).is(204, "");
        assert!(site.streamed(&stream).contains(r#""path":"/saved""#));
    }
    assert_eq!(site.ship.dojo(".^(wain /apps/notes/texts)"), "<|two uno|>");
    note(&mut site, r#"["delete",2]"#).is(204, "");
    assert!(
        site.streamed(&stream)
            .contains(r#""path":"/deleted","value":2"#)
    );
    for action in [r#"["delete",2]"#, r#"["edit",2,"dos"]"#] {
        note(&mut site, action).is(422, "no such note");
    }
    let left = r#"{"items":[{"id":1,"date":946684801000,"text":"uno"}],"more":false}"#;
    assert_eq!(site.get("/~/apps/notes/list").body, left);
}

#[test]
fn text_comes_back_as_it_was_and_cannot_break_out_of_a_stream() {
    let mut site = Site::logged_in();
    let stream = site.get("/~/events");
    let sent = r#"["add","<b>\"\\\/ é\u00e9 \ud83d\ude00😀\t\r\n\ndata: 1\u001b"]"#;
    let shown = r#""text":"<b>\"\\/ éé 😀😀\u0009\u000d\u000a\u000adata: 1\u001b""#;
    note(&mut site, sent).is(204, "");
    site.get("/~/apps/notes/list").is(200, shown);
    assert!(
        site.streamed(&stream)
            .ends_with(&format!("{shown}}}}}\n\n"))
    );
}

#[test]
fn a_note_has_text_within_its_limit() {
    let mut site = Site::logged_in();
    let mut add = |bytes| note(&mut site, &format!(r#"["add","{}"]"#, "a".repeat(bytes)));
    assert_eq!(add(0).body, "a note needs some text\n");
    add(65_536).is(204, "");
    add(65_537).is(422, "64 KiB");
}

#[test]
fn long_lists_come_in_pages() {
    let mut site = Site::logged_in();
    for _ in 0..52 {
        note(&mut site, r#"["add","a"]"#);
        message(&mut site, r#"["receive","a"]"#);
    }
    for list in ["/~/apps/notes/list", "/~/apps/messages/with/~zod"] {
        let (first, second) = (site.get(list), site.get(&format!("{list}/3")));
        first.is(200, r#""more":true"#);
        second.is(200, r#""more":false"#);
        assert_eq!(
            [ids(&first), ids(&second)].concat(),
            Vec::from_iter((1..=52).rev())
        );
    }
}

#[test]
fn a_message_is_sending_until_the_other_ship_keeps_or_refuses_it() {
    let mut site = Site::logged_in();
    let stream = site.get("/~/events");
    message(&mut site, r#"["send",{"ship":"~zod"},"to myself"]"#).is(204, "");
    let facts = site.streamed(&stream);
    let at = |status| facts.find(&format!(r#""status":"{status}""#)).unwrap();
    assert!(at("sending") < at("received") && at("received") < at("delivered"));
}

#[test]
fn a_full_conversation_refuses_messages_until_it_is_deleted() {
    let mut site = Site::logged_in();
    let send = ":messages [%send ~zod (fil 3 16.384 'a')]";
    for _ in 0..127 {
        site.ship.dojo(send);
    }
    let stream = site.get("/~/events");
    site.ship
        .dojo(":messages [%send ~zod 'there is room for this']");
    assert!(site.streamed(&stream).contains("delivered"));
    site.ship.dojo(send);
    let failed = r#""status":"failed","reason":"that ship has no room for more messages""#;
    assert!(site.streamed(&stream).contains(failed));
    message(&mut site, r#"["forget",{"ship":"~zod"}]"#).is(204, "");
    assert_eq!(site.get("/~/apps/messages/list").body, "[]");
    site.ship.dojo(send);
    assert!(site.streamed(&stream).contains("delivered"));
}

#[test]
fn another_ship_can_only_leave_text_within_the_limits() {
    let (mut site, mut other) = (Site::logged_in(), Starter::fake("~nec"));
    for ship in [&mut site.ship, &mut other] {
        ship.send("[/a/newt/0v1 %born 0]");
    }
    assert_eq!(
        poke_from(&mut other, &mut site, r"[%receive 'é\09\1b[2J']").trim(),
        "ok"
    );
    assert!(
        site.ship
            .printed()
            .ends_with("%messages: a message from ~nec\n")
    );
    for (action, cause) in [
        ("[%forget ~nec]", "only the owner"),
        ("[%send ~bud 'in your name']", "only the owner"),
        ("[%receive '']", "needs some text"),
        ("[%receive 0x22c3]", "UTF-8"),
        ("[%receive (fil 3 16.385 'a')]", "16 KiB"),
    ] {
        let printed = poke_from(&mut other, &mut site, action);
        assert!(printed.contains(cause), "{action}: {printed}");
    }
    site.get("/~/apps/messages/list").is(200, r#""unread":1}"#);
    message(&mut site, r#"["open",{"ship":"~nec"}]"#).is(204, "");
    site.get("/~/apps/messages/list").is(200, r#""unread":0}"#);

    for star in 256..512 {
        message(&mut site, &format!(r#"["open",{star}]"#)).is(204, "");
    }
    assert_eq!(
        poke_from(&mut other, &mut site, "[%receive 'known']").trim(),
        "ok"
    );
    message(&mut site, r#"["forget",{"ship":"~nec"}]"#).is(204, "");
    assert!(poke_from(&mut other, &mut site, "[%receive 'a stranger']").contains("no room"));
}
