use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use outrider::Cli;

fn main() -> ExitCode {
    let cli = Cli::parse();
    // Writing fails once the terminal has closed. Reporting that would panic in mid clean-up.
    tracing_subscriber::fmt().with_writer(io::stderr).with_target(false).log_internal_errors(false).init();

    match run(cli) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(cli: Cli) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let result = runtime.block_on(cli.run());
    // Dropping the runtime would wait for a name lookup that hangs.
    runtime.shutdown_background();
    result
}
