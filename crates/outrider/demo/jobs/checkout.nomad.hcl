# A rolling deployment with a canary. The demo promotes it, then submits the next release.
variable "release" {
  type    = number
  default = 0
}

job "checkout" {
  priority = 70

  meta {
    team    = "payments"
    release = "2.${var.release}.0"
  }

  update {
    canary           = 1
    max_parallel     = 1
    min_healthy_time = "3s"
    auto_revert      = true
  }

  group "api" {
    count = 3

    network {
      port "http" {}
    }

    service {
      provider    = "nomad"
      name        = "checkout"
      port        = "http"
      canary_tags = ["canary"]
    }

    task "api" {
      driver = "raw_exec"

      env {
        RELEASE = "2.${var.release}.0"
      }

      config {
        command = "/bin/sh"
        args = ["-c", <<-SCRIPT
          trap 'log "INFO  shutting down"; exit 0' INT TERM
          log() { echo "$(date -u +%FT%TZ) $*"; }
          log "INFO  checkout $RELEASE listening on $NOMAD_ADDR_http"
          order=$NOMAD_PORT_http
          while :; do
            order=$((order + 1))
            log "INFO  order $order paid: $((order * 37 % 190 + 9)).99 EUR"
            sleep 2 & wait
          done
        SCRIPT
        ]
      }

      resources {
        cpu    = 1500
        memory = 1024
      }
    }
  }
}
