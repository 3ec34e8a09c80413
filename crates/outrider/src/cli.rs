//! The command line, and what each command does.

use std::env;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::RangedU64ValueParser;
use clap::{Args, CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::net::TcpListener;
use tokio::signal::unix::SignalKind;
use tokio::sync::Notify;

use crate::demo::{self, Agent};
use crate::signals::Signals;
use crate::{Address, Agents, BasePath, Bundle, HostName, Identity, Server, Settings, Tls, Upstream};

const DEFAULT_LISTEN: &str = "127.0.0.1:4747";
const DEFAULT_ADDRESS: &str = "http://127.0.0.1:4646";

const VARIABLES: &str = "For an https:// address it reads NOMAD_CACERT, NOMAD_CAPATH, NOMAD_CLIENT_CERT, NOMAD_CLIENT_KEY, \
                         NOMAD_TLS_SERVER_NAME and NOMAD_SKIP_VERIFY, as the nomad CLI does.";

/// A realtime web UI for Nomad. Serves the UI at /ui/ and forwards /v1 to an agent.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, after_help = VARIABLES)]
pub struct Cli {
    /// The Nomad agent; may be repeated, for failover [default: $NOMAD_ADDR, or else http://127.0.0.1:4646]
    // Plain text, since clap repeats a value that it refuses, and this one may hold a password.
    #[arg(long, value_name = "URL")]
    address: Vec<String>,

    #[command(flatten)]
    listening: Listening,

    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Start a throwaway Nomad agent with sample jobs, and serve the UI for it
    Demo(Listening),
    /// Print the completions for a shell
    Completions { shell: Shell },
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

    /// Serve HTTPS and HTTP/2, with this PEM certificate chain
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,

    /// The certificate's PEM key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,

    /// Hide the controls, and refuse every request but known reads
    #[arg(long)]
    read_only: bool,

    /// Tell people apart by the X-Forwarded-For header of a proxy in front
    #[arg(long)]
    behind_proxy: bool,

    /// The most connections to the agent; keep it 10 under its http_max_conns_per_client
    #[arg(long, value_name = "N", default_value_t = Settings::AGENT_CONNECTIONS, value_parser = amount())]
    agent_connections: usize,

    /// The most connections from browsers; one address gets half
    #[arg(long, value_name = "N", default_value_t = Settings::BROWSER_CONNECTIONS, value_parser = amount())]
    max_connections: usize,
}

fn amount() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(10..=1_000_000)
}

impl Listening {
    fn settings(&self) -> Result<Settings> {
        let identity = self.tls_cert.as_ref().zip(self.tls_key.as_ref());
        Ok(Settings {
            identity: identity.map(|(certificate, key)| Identity::read(certificate, key)).transpose()?,
            is_read_only: self.read_only,
            is_behind_proxy: self.behind_proxy,
            agent_connections: self.agent_connections,
            browser_connections: self.max_connections,
        })
    }

    fn server(self, listener: TcpListener, agents: Agents, settings: Settings) -> Result<Server> {
        let server = Server::new(listener, agents, Bundle::of_this_build(), self.allow_host)?;
        Ok(server.under(self.base_path.unwrap_or_default()).with(settings))
    }
}

impl Cli {
    /// Runs the command until a signal ends it.
    pub async fn run(self) -> Result<()> {
        match self.command {
            None => serve(self.listening, agents(self.address)?).await,
            Some(Command::Demo(listening)) => run_demo(listening).await,
            Some(Command::Completions { shell }) => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "outrider", &mut script);
                Ok(io::stdout().write_all(&script)?)
            }
        }
    }
}

async fn serve(listening: Listening, agents: Agents) -> Result<()> {
    let mut signals = Signals::catch([SignalKind::interrupt(), SignalKind::terminate()])?;
    let settings = listening.settings()?;
    allow_files(settings.agent_connections + settings.browser_connections);
    let listener = bind(listening.listen.as_deref().unwrap_or(DEFAULT_LISTEN)).await?;
    let addresses: Vec<_> = agents.addresses().map(Address::to_string).collect();
    let server = listening.server(listener, agents, settings)?;

    tracing::info!("Forwarding /v1 to the Nomad agent at {}", addresses.join(", or else "));
    announce(&format!("Outrider is at {}", server.url()));
    let stop = Notify::new();
    let twice = async {
        signals.next().await;
        tracing::info!("Stopping, once the writes that are under way have been answered");
        stop.notify_one();
        signals.next().await;
    };
    tokio::select! {
        result = server.run_until(stop.notified()) => result,
        () = twice => Ok(()),
    }
}

/// Many systems start a process with leave to open 1,024 files, and let it ask for more.
fn allow_files(connections: usize) {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let wanted = connections as u64 + 100;
    if current.is_some_and(|current| current < wanted) {
        let granted = maximum.map_or(wanted, |maximum| maximum.min(wanted));
        if setrlimit(Resource::Nofile, Rlimit { current: Some(granted), maximum }).is_err() || granted < wanted {
            tracing::warn!("The limit on open files is below the {wanted} that the connections may take");
        }
    }
}

async fn run_demo(listening: Listening) -> Result<()> {
    // Caught before there is anything to clean up, and for good: a second Ctrl-C can't cut that short.
    let mut signals =
        Signals::catch([SignalKind::interrupt(), SignalKind::terminate(), SignalKind::hangup(), SignalKind::quit()])?;
    let settings = listening.settings()?;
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
    let server = listening.server(listener, upstream.clone().into(), settings)?;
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
fn agents(flags: Vec<String>) -> Result<Agents> {
    let (source, texts) = match env::var_os("NOMAD_ADDR").filter(|value| !value.is_empty()) {
        _ if !flags.is_empty() => ("--address", flags),
        Some(variable) => ("NOMAD_ADDR", vec![variable.to_string_lossy().into()]),
        None => ("the default address", vec![DEFAULT_ADDRESS.into()]),
    };
    let addresses: Vec<Address> =
        texts.iter().map(|text| text.parse()).collect::<Result<_>>().with_context(|| format!("Cannot use {source}"))?;
    let tls = Tls::from_environment()?;
    let mut all = addresses.into_iter().map(|address| Upstream::with_tls(address, &tls));
    Ok(Agents::new(all.next().context("There is no address")??, all.collect::<Result<_>>()?))
}

async fn bind(address: &str) -> Result<TcpListener> {
    TcpListener::bind(address).await.with_context(|| format!("Cannot listen on {address}"))
}

/// Unlike `println!`, this doesn't panic if nobody reads: a closed pipe is no reason to stop serving.
fn announce(text: &str) {
    let _ = writeln!(io::stdout(), "{text}");
}
