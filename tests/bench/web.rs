//! Requests to Eyre. Each is an event, and is answered only once it is durable.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use ureq::Agent;

use crate::runtime::Bench;
use crate::ships;
use crate::table::Unit;

pub const CONNECTIONS: usize = 16;
const WARM_UP: Duration = Duration::from_secs(1);
const MEASURED: Duration = Duration::from_secs(5);
/// Every fake ~zod has it.
const CODE: &str = "lidlut-tabwed-pillex-ridrup";

pub fn run(bench: &mut Bench) -> Result<()> {
    let rates = ships::on_each(bench, |pier| {
        let url = url(pier)?;
        Ok([
            poke_rate(pier, 1)?,
            poke_rate(pier, CONNECTIONS)?,
            rate(CONNECTIONS, || Ok(page_reader(&url)))?,
        ])
    })?;
    let rows = [
        "Durable %helm-hi pokes over an Eyre channel".to_owned(),
        format!("The same, over {CONNECTIONS} channels"),
        format!("Durable GET /~/login, {CONNECTIONS} connections"),
    ];
    for (index, row) in rows.iter().enumerate() {
        let figures = rates.map(|rates| rates[index]);
        bench.table.add(row, Unit::PerSecond, figures);
    }
    Ok(())
}

pub fn poke_rate(pier: &Path, channels: usize) -> Result<f64> {
    let url = url(pier)?;
    rate(channels, || poker(&url))
}

fn url(pier: &Path) -> Result<String> {
    let ports = fs::read_to_string(pier.join(".http.ports"))?;
    let mut lines = ports.lines();
    let port = lines.find_map(|line| line.strip_suffix(" insecure public"));
    Ok(format!(
        "http://127.0.0.1:{}",
        port.context("no HTTP port")?
    ))
}

/// It keeps its connection between requests.
fn agent() -> Agent {
    let config = Agent::config_builder().proxy(None);
    let patience = Some(Duration::from_secs(120));
    config.timeout_global(patience).build().into()
}

/// Steps a second, of `clients` threads that each repeat what `prepare` gives them.
fn rate<Step>(clients: usize, prepare: impl Fn() -> Result<Step>) -> Result<f64>
where
    Step: FnMut() -> Result<()> + Send,
{
    let steps: Vec<Step> = (0..clients).map(|_| prepare()).collect::<Result<_>>()?;
    let start = Instant::now() + WARM_UP;
    let count = move |mut step: Step| -> Result<usize> {
        let mut done = 0;
        loop {
            step()?;
            match Instant::now().checked_duration_since(start) {
                Some(spent) if spent > MEASURED => return Ok(done),
                Some(_) => done += 1,
                None => {}
            }
        }
    };
    let done: Result<usize> = thread::scope(|scope| {
        let spawn = |step| scope.spawn(move || count(step));
        let threads: Vec<_> = steps.into_iter().map(spawn).collect();
        let counts = threads.into_iter().map(|thread| thread.join());
        counts.map(|count| count.expect("no client panics")).sum()
    });
    Ok(done? as f64 / MEASURED.as_secs_f64())
}

fn page_reader(url: &str) -> impl FnMut() -> Result<()> + Send + use<> {
    let (agent, url) = (agent(), format!("{url}/~/login"));
    move || {
        let page = agent.get(&url).call()?.into_body().read_to_string()?;
        ensure!(page.ends_with("</html>"), "not the login page: {page}");
        Ok(())
    }
}

/// Logs in and opens a channel. A step is one poke, until the agent's answer is on the stream.
fn poker(url: &str) -> Result<impl FnMut() -> Result<()> + Send + use<>> {
    let (writer, login) = (agent(), format!("{url}/~/login"));
    let session = writer.post(login).send(format!("password={CODE}"))?;
    let cookie = session.headers().get("set-cookie").context("no cookie")?;
    let cookie = cookie.to_str()?.split(';').take(1).collect::<String>();
    let channel = format!("{url}/~/channel/{}", getrandom::u64()?);
    let stream = agent().get(&channel).header("cookie", &cookie);

    // As clients do, it acknowledges what it has heard, so that Eyre's queue does not grow.
    let poke = move |id: u64| -> Result<()> {
        let mut actions = vec![json!({
            "id": id, "action": "poke", "ship": "zod", "app": "hood", "mark": "helm-hi", "json": "",
        })];
        actions
            .extend((id.checked_sub(2)).map(|heard| json!({"action": "ack", "event-id": heard})));
        let request = writer.put(&channel).header("cookie", &cookie);
        request.send(Value::from(actions).to_string())?;
        Ok(())
    };
    poke(0)?;
    let mut lines = BufReader::new(stream.call()?.into_body().into_reader()).lines();
    let mut id = 0;
    Ok(move || {
        id += 1;
        poke(id)?;
        loop {
            let line = lines.next().context("the event stream ended")??;
            let Some(data) = line.strip_prefix("data:") else {
                continue;
            };
            let answer: Value = serde_json::from_str(data)?;
            ensure!(answer["ok"] == "ok", "a poke failed: {answer}");
            if answer["id"] == id {
                return Ok(());
            }
        }
    })
}
