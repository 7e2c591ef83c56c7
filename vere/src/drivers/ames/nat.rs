//! Asking the router, by NAT-PMP, to pass the ship's port through.

use std::net::Ipv4Addr;
use std::num::NonZeroU16;
use std::time::Duration;

use crab_nat::natpmp::{self, Failure};
use crab_nat::{GatewayAddress, InternetProtocol, PortMappingOptions};
use tokio::time::sleep;

const LIFETIME_SECONDS: u32 = 7200;
const LEAST_WAIT: Duration = Duration::from_secs(5);
/// The machine may have moved to another network by then.
const GREATEST_WAIT: Duration = Duration::from_secs(1800);

/// Keeps `port` mapped, for ever. Most routers never answer, which is not worth a message.
pub async fn keep_mapped(port: NonZeroU16, note: impl Fn(String)) {
    let (mut public, mut told): (NonZeroU16, Option<String>) = (port, None);
    loop {
        let mut wait = GREATEST_WAIT;
        let routes = tokio::fs::read_to_string("/proc/net/route").await;
        if let Some(router) = routes.ok().as_deref().and_then(default_gateway) {
            let options = PortMappingOptions {
                external_port: Some(public),
                lifetime_seconds: Some(LIFETIME_SECONDS),
                timeout_config: None,
            };
            let gateway = GatewayAddress::IpV4(router);
            let mapped = natpmp::port_mapping(gateway, InternetProtocol::Udp, port, options);
            let news = match mapped.await {
                Ok(mapping) => {
                    public = mapping.external_port();
                    let half = Duration::from_secs(mapping.lifetime().into()) / 2;
                    wait = half.clamp(LEAST_WAIT, GREATEST_WAIT);
                    Some(format!("router {router} maps port {public} to {port}"))
                }
                Err(Failure::Timeout | Failure::Socket(_)) => None,
                Err(error) => Some(format!("router {router} will not map port {port}: {error}")),
            };
            if let Some(text) = news.as_ref().filter(|_| news != told) {
                note(text.clone());
            }
            told = news;
        }
        sleep(wait).await;
    }
}

/// Reads Linux's table of routes, whose addresses are in hex, in the machine's byte order.
pub(super) fn default_gateway(routes: &str) -> Option<Ipv4Addr> {
    let default = |line: &str| {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let [_, "00000000", gateway, _, _, _, metric, "00000000", ..] = fields[..] else {
            return None;
        };
        let gateway = Ipv4Addr::from(u32::from_str_radix(gateway, 16).ok()?.to_ne_bytes());
        Some((metric.parse::<u32>().ok()?, gateway))
    };
    let (_, gateway) = routes.lines().filter_map(default).min()?;
    (!gateway.is_unspecified()).then_some(gateway)
}
