//! The command line, and what each command does.

use std::env;
use std::io::{self, Write};

use anyhow::{Context, Result};
use clap::{Args, Parser, Subcommand};
use tokio::net::TcpListener;
use tokio::signal::unix::SignalKind;

use crate::demo::{self, Agent};
use crate::signals::Signals;
use crate::{Address, BasePath, Bundle, HostName, Server, Tls, Upstream};

const DEFAULT_LISTEN: &str = "127.0.0.1:4747";
const DEFAULT_ADDRESS: &str = "http://127.0.0.1:4646";

/// A realtime web UI for Nomad. Serves the UI at /ui/ and forwards /v1 to an agent.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
pub struct Cli {
    /// The Nomad agent [default: $NOMAD_ADDR, or else http://127.0.0.1:4646]
    // Plain text, since clap repeats a value that it refuses, and this one may hold a password.
    #[arg(long, value_name = "URL")]
    address: Option<String>,

    #[command(flatten)]
    listening: Listening,

    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Start a throwaway Nomad agent with sample jobs, and serve the UI for it
    Demo(Listening),
}

#[derive(Args)]
struct Listening {
    /// Where to listen; port 0 takes a free one [default: 127.0.0.1:4747]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,

    /// A host name under which browsers may reach this server; may be repeated
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<HostName>,

    /// A path to put before /ui/ and /v1/, such as /ops/nomad
    #[arg(long, value_name = "PATH")]
    base_path: Option<BasePath>,
}

impl Cli {
    /// Runs the command until a signal ends it.
    pub async fn run(self) -> Result<()> {
        match self.command {
            None => serve(self.listening, agent_address(self.address)?).await,
            Some(Command::Demo(listening)) => run_demo(listening).await,
        }
    }
}

async fn serve(listening: Listening, address: Address) -> Result<()> {
    let mut signals = Signals::catch([SignalKind::interrupt(), SignalKind::terminate()])?;
    let listener = bind(listening.listen.as_deref().unwrap_or(DEFAULT_LISTEN)).await?;
    let upstream = Upstream::with_tls(address.clone(), &Tls::from_environment()?)?;
    let server = Server::new(listener, upstream, Bundle::of_this_build(), listening.allow_host)?
        .under(listening.base_path.unwrap_or_default());

    tracing::info!("Forwarding /v1 to the Nomad agent at {address}");
    announce(&format!("Outrider is at {}", server.url()));
    tokio::select! {
        result = server.run() => result,
        () = signals.next() => Ok(()),
    }
}

async fn run_demo(listening: Listening) -> Result<()> {
    // Caught before there is anything to clean up, and for good: a second Ctrl-C can't cut that short.
    let mut signals =
        Signals::catch([SignalKind::interrupt(), SignalKind::terminate(), SignalKind::hangup(), SignalKind::quit()])?;
    let listener = match (bind(listening.listen.as_deref().unwrap_or(DEFAULT_LISTEN)).await, &listening.listen) {
        (Err(_), None) => bind("127.0.0.1:0").await?,
        (bound, _) => bound?,
    };
    if !listener.local_addr()?.ip().is_loopback() {
        tracing::warn!("The demo has no ACLs: whoever reaches it can run any command on this machine, as you");
    }

    tracing::info!("Starting a Nomad agent");
    let mut agent = tokio::select! {
        started = Agent::start() => started?,
        () = signals.next() => return Ok(()),
    };
    let upstream = Upstream::new(agent.address().clone())?;
    let server = Server::new(listener, upstream.clone(), Bundle::of_this_build(), listening.allow_host)?
        .under(listening.base_path.unwrap_or_default());
    let greeting = format!("Outrider is at {}\nFor the CLI: export NOMAD_ADDR={}", server.url(), agent.address());

    let show = async {
        let samples = demo::Samples::register(upstream).await?;
        announce(&greeting);
        tokio::select! {
            result = server.run() => result,
            never = samples.keep_busy() => match never {},
        }
    };
    tokio::select! {
        biased; // an agent's death explains the errors that follow from it
        death = agent.death() => Err(death),
        result = show => result,
        () = signals.next() => {
            tracing::info!("Stopping the sample jobs and the agent");
            Ok(())
        }
    }
}

/// The flag, then the variable, then the default, as in Nomad's own CLI.
fn agent_address(flag: Option<String>) -> Result<Address> {
    match (flag, env::var_os("NOMAD_ADDR").filter(|value| !value.is_empty())) {
        (Some(flag), _) => flag.parse().context("Cannot use --address"),
        (None, Some(variable)) => variable.to_string_lossy().parse().context("Cannot use NOMAD_ADDR"),
        (None, None) => DEFAULT_ADDRESS.parse(),
    }
}

async fn bind(address: &str) -> Result<TcpListener> {
    TcpListener::bind(address).await.with_context(|| format!("Cannot listen on {address}"))
}

/// Unlike `println!`, this doesn't panic if nobody reads: a closed pipe is no reason to stop serving.
fn announce(text: &str) {
    let _ = writeln!(io::stdout(), "{text}");
}
