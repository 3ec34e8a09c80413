# Keeps a Nomad agent on this host alone. The demo and the tests pass it to every agent they start.
# Without it an agent probes cloud metadata addresses, Consul, Vault, the Docker socket and
# HashiCorp's update service.
bind_addr            = "127.0.0.1"
disable_update_check = true

advertise {
  http = "127.0.0.1"
  rpc  = "127.0.0.1"
  serf = "127.0.0.1"
}

consul {
  address          = "unix:///nonexistent/consul.sock" # it is polled even with all of these off
  auto_advertise   = false
  server_auto_join = false
  client_auto_join = false
}

client {
  network_interface = "lo"

  # Fixed, so that the same jobs fit on every machine.
  cpu_total_compute = 64000
  memory_total_mb   = 65536

  options = {
    "fingerprint.denylist" = "env_aws,env_gce,env_azure,env_digitalocean,consul,vault"
    "driver.allowlist"     = "raw_exec"
  }
}

telemetry {
  publish_allocation_metrics = true # kept in memory; without it, allocations' stats are empty
}

plugin "raw_exec" {
  config {
    enabled = true
  }
}
