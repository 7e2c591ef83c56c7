//! The Eyre of zuse 408.

use super::Site;
use crate::lick::dojo;
use crate::support::Home;

fn site() -> Site {
    let home = Home::new();
    home.add_408_ship("zod");
    Site::start(home, "true", "")
}

#[test]
#[ignore = "needs cash-408.pill"]
fn the_cache_and_the_namespace_log_nothing_and_keep_what_is_private() {
    let site = site();
    let enter = |line: &str| dojo(&site.home, "zod", line).ok();
    let set = |url: &str, flag: &str, text: &str| {
        let payload = format!("[200 ~] `(as-octs:mimes:html '{text}')");
        enter(&format!(
            "|pass [%e %set-response '{url}' ~ {flag} %payload {payload}]"
        ));
    };
    let cookie = &site.log_in();
    let guest = site.get("/~/name");
    let guest = &format!(
        "cookie: {}\r\n",
        guest
            .header("set-cookie")
            .unwrap()
            .split(';')
            .next()
            .unwrap()
    );
    let get = |path: &str, headers: &str| site.connect().ask(&format!("GET {path}"), headers, "");
    let (file, requests) = ("/_~_/=/base/=/cx/sys/kelvin", site.count("request"));

    set("/Open?a=1", "|", "first");
    set("/shut", "&", "secret");
    assert_eq!(get("/Open?a=1", "").text(), "first");
    set("/Open?a=1", "|", "second");
    assert_eq!(get("/Open?a=1", guest).text(), "second");
    assert_eq!(get("/shut", cookie).text(), "secret");

    assert_eq!(get(file, cookie).text(), "[%zuse 408]\n");
    assert_eq!(get("/_~_/~zod/base/1/cx/sys/kelvin", cookie).status, 200);
    assert!(
        get("/_~_/=/hood/=/gx/kiln/pikes/json", cookie)
            .text()
            .contains("\"base\"")
    );
    let part = get(file, &format!("{cookie}range: bytes=2-5\r\n"));
    assert_eq!(
        (part.status, part.text(), part.header("content-range")),
        (206, "zuse", Some("bytes 2-5/12"))
    );
    assert_eq!(
        get(file, &format!("{cookie}range: bytes=5000-\r\n")).status,
        416
    );

    enter("|public %base");
    assert_eq!(get(file, "range: bytes=-5\r\n").text(), "408]\n");
    enter("|private %base");
    let private = [
        "/shut",
        file,
        "/_~_/=/hood/=/gx/kiln/pikes/json",
        "/_~_/=/code/=/j/~zod",
        "/_~_/===/cx//whey.noun",
        "/~_~/spin",
    ];
    for path in private {
        assert_eq!(
            [get(path, "").status, get(path, guest).status],
            [403; 2],
            "{path}"
        );
    }
    // Eyre ends every session, and tells the host nothing.
    enter("|pass [%j %step ~]");
    assert_eq!(
        [get("/shut", cookie).status, get(file, cookie).status],
        [403; 2]
    );
    assert_eq!(site.count("request"), requests);

    enter("|pass [%e %set-response '/Open?a=1' ~]");
    assert_ne!(get("/Open?a=1", "").status, 200);
}

#[test]
#[ignore = "needs cash-408.pill"]
fn a_channel_carries_a_poke_and_its_answer() {
    let site = site();
    let (cookie, mut stream) = (site.log_in(), site.connect());
    let poke =
        r#"[{"id":1,"action":"poke","ship":"zod","app":"hood","mark":"helm-hi","json":"knock"}]"#;
    let headers = format!("{cookie}content-type: application/json\r\n");
    assert_eq!(stream.ask("PUT /~/channel/a", &headers, poke).status, 204);
    assert_eq!(stream.open_stream("/~/channel/a", &cookie).status, 200);
    stream.wait_for(r#""ok":"ok""#);
    site.ship.wait_for_out("knock");
    assert_eq!(site.connect().ask("PATCH /~/name", &cookie, "").status, 405);
}
