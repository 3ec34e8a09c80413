# A task that crashes: it is restarted twice, fails, and is rescheduled, for ever.
job "mailer" {
  meta {
    team = "growth"
  }

  # No deployment: once one had failed, Nomad would stop rescheduling.
  update {
    max_parallel = 0
  }

  group "worker" {
    restart {
      attempts = 2
      interval = "5m"
      delay    = "3s"
      mode     = "fail"
    }

    reschedule {
      delay          = "20s"
      delay_function = "constant"
      unlimited      = true
    }

    task "send" {
      driver = "raw_exec"

      config {
        command = "/bin/sh"
        args = ["-c", <<-SCRIPT
          log() { echo "$(date -u +%FT%TZ) $*"; }
          log "INFO  connecting to smtp.internal:587"
          sleep 2
          log "FATAL smtp.internal refused the login: 535 authentication failed" >&2
          exit 1
        SCRIPT
        ]
      }

      resources {
        cpu    = 500
        memory = 256
      }
    }
  }
}
