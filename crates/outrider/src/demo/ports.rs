//! Ports for a process that binds them itself, a moment after they are chosen.

use std::io;
use std::net::{Ipv4Addr, TcpListener, UdpSocket};
use std::ops::Range;

use anyhow::{Context, Result};

/// Nomad gives tasks ports from 20000 on, and the system gives any socket one from 32768 on.
const RANGE: Range<u16> = 11_000..20_000;
const ATTEMPTS: usize = 100;

/// An even port that is free for TCP and UDP.
///
/// Holding the next UDP port claims it against all who choose this way, in any process.
/// `tests/harness/ports.ts` does the same.
pub struct Port {
    pub number: u16,
    _claim: UdpSocket,
}

impl Port {
    pub fn choose() -> Result<Self> {
        let any = || Self::claim(fastrand::u16(RANGE) & !1);
        let found = (1..ATTEMPTS).find_map(|_| any().ok());
        found.map_or_else(any, Ok).context("Cannot find a free port on loopback")
    }

    fn claim(number: u16) -> io::Result<Self> {
        let claim = UdpSocket::bind((Ipv4Addr::LOCALHOST, number + 1))?;
        TcpListener::bind((Ipv4Addr::LOCALHOST, number))?;
        UdpSocket::bind((Ipv4Addr::LOCALHOST, number))?;
        Ok(Self { number, _claim: claim })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_is_in_range_and_is_not_given_out_twice() {
        let port = Port::choose().unwrap();
        assert!(RANGE.contains(&port.number));
        assert!(Port::claim(port.number).is_err());
    }

    #[test]
    fn a_port_in_use_for_either_protocol_is_passed_over() {
        let (tcp, udp) = (Port::choose().unwrap().number, Port::choose().unwrap().number);
        let _in_use = (TcpListener::bind((Ipv4Addr::LOCALHOST, tcp)), UdpSocket::bind((Ipv4Addr::LOCALHOST, udp)));
        assert!(Port::claim(tcp).is_err() && Port::claim(udp).is_err());
    }
}
