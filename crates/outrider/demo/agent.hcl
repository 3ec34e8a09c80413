# The demo's agent, on top of loopback.hcl. The demo adds the ports and the data directory.
name      = "demo-1"
log_level = "error"

# The samples leave finished jobs and allocations behind every few seconds, for hours.
server {
  job_gc_interval         = "1m"
  job_gc_threshold        = "3m"
  eval_gc_threshold       = "3m"
  batch_eval_gc_threshold = "3m"
  deployment_gc_threshold = "5m"
}

client {
  gc_max_allocs = 100
  node_class    = "general"

  meta {
    rack = "r12"
    zone = "eu-west-1a"
  }
}
