//! Requests to a starter ship, made as the host makes them.

use vere_noun::Noun;

use crate::harness::Starter;

pub type Headers<'a> = &'a [(&'a str, &'a str)];

/// One part of a response. Only the first has a status and headers.
#[derive(Debug, Default)]
pub struct Part {
    pub request: String,
    pub status: u64,
    pub headers: Vec<(String, String)>,
    pub body: String,
    pub is_last: bool,
}

impl Part {
    pub fn header(&self, name: &str) -> Option<&str> {
        let found = self.headers.iter().find(|header| header.0 == name);
        found.map(|header| header.1.as_str())
    }

    #[track_caller]
    pub fn is(&self, status: u64, words: &str) {
        assert!(
            self.status == status && self.body.contains(words),
            "{self:#?}"
        );
    }
}

fn text(noun: Noun<'_>) -> String {
    String::from_utf8(noun.atom().unwrap().bytes().to_vec()).unwrap()
}

fn read_part(wire: Noun<'_>, event: Noun<'_>) -> Part {
    let mut part = Part::default();
    let (tag, mut rest) = event.cell().unwrap();
    if tag.is("start") {
        let (status, headers) = rest.head().unwrap().cell().unwrap();
        let headers = headers.items().flatten().flat_map(Noun::cell);
        part.status = status.u64().unwrap();
        part.headers = headers
            .map(|(name, value)| (text(name), text(value)))
            .collect();
        rest = rest.tail().unwrap();
    }
    let (body, is_last) = rest.cell().unwrap();
    if let Some(octs) = body.unit().unwrap() {
        part.body = text(octs.tail().unwrap());
        assert_eq!(octs.head().unwrap().u64().unwrap(), part.body.len() as u64);
    }
    part.request = text(wire.items().flatten().last().unwrap());
    part.is_last = is_last.loobean().unwrap();
    part
}

pub struct Site {
    pub ship: Starter,
    pub code: String,
    /// Sent with each request.
    pub cookie: String,
    parts: Vec<Part>,
    requests: u64,
}

impl Site {
    pub fn new(name: &str) -> Site {
        let mut ship = Starter::fake(name);
        ship.send("[/e/http-server/0v1 %born 0]");
        assert_eq!(ship.take("set-config", |_, _| ()).len(), 1);
        Site {
            code: ship.dojo("+code"),
            ship,
            cookie: String::new(),
            parts: Vec::new(),
            requests: 0,
        }
    }

    pub fn logged_in() -> Site {
        let mut site = Site::new("~zod");
        site.log_in();
        site
    }

    pub fn log_in(&mut self) -> String {
        let reply = self.post("/~/login", &format!("password={}", self.code));
        let (cookie, _) = reply.header("set-cookie").unwrap().split_once(';').unwrap();
        self.cookie = cookie.into();
        cookie.into()
    }

    /// Gives the first part of the response.
    pub fn ask(&mut self, method: &str, url: &str, headers: Headers, body: &str) -> Part {
        self.requests += 1;
        let name = format!("r{}", self.requests);
        let usual = [("host", "localhost:8080"), ("cookie", &self.cookie)];
        self.ship.poke(|heap| {
            let headers = heap.list(usual.iter().chain(headers).copied());
            let body = (!body.is_empty()).then_some((body.len() as u64, body));
            let wire = heap.list(["e", "http-server", "0v1", &name]);
            heap.noun((
                wire,
                "request",
                false,
                ("ipv4", 1),
                (method, url, headers, body),
            ))
        });
        let mut own = self.parts_of(&name);
        assert_eq!(own.len(), 1, "{own:#?}");
        own.remove(0)
    }

    pub fn get(&mut self, url: &str) -> Part {
        self.ask("GET", url, &[], "")
    }

    pub fn post(&mut self, url: &str, body: &str) -> Part {
        self.ask("POST", url, &[], body)
    }

    /// What has come for a request since this was last asked.
    pub fn parts_of(&mut self, request: &str) -> Vec<Part> {
        self.parts.extend(self.ship.take("response", read_part));
        self.parts
            .extract_if(.., |part| part.request == request)
            .collect()
    }

    /// The same, as text.
    pub fn streamed(&mut self, stream: &Part) -> String {
        let parts = self.parts_of(&stream.request);
        parts.into_iter().map(|part| part.body).collect()
    }

    pub fn has_ended(&mut self, stream: &Part) -> bool {
        self.parts_of(&stream.request)
            .iter()
            .any(|part| part.is_last)
    }
}
