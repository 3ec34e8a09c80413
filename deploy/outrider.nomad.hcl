# Runs Outrider on the cluster that it shows. It keeps no state, so any instance can serve any browser.
#
#   nomad job run -var archive=https://files.example.com/outrider-0.1.0-x86_64-unknown-linux-gnu.tar.gz \
#     -var checksum=sha256:... -var 'flags=["--allow-host", "nomad.example.com", "--behind-proxy"]' outrider.nomad.hcl

variable "archive" {
  description = "The URL of the archive with the binary. Its file name must be the one that it was packed under."
  type        = string
}

variable "checksum" {
  description = "Such as sha256:1a2b..., from the file beside the archive"
  type        = string
}

variable "agent" {
  description = "The agent to forward to. By default that is the one on each instance's own client."
  type        = string
  default     = "http://$${attr.unique.network.ip-address}:4646"
}

variable "flags" {
  description = "More of Outrider's flags, such as --allow-host or --read-only"
  type        = list(string)
  default     = []
}

variable "env" {
  description = "Such as NOMAD_CACERT and the other TLS variables, with paths that the task can read"
  type        = map(string)
  default     = {}
}

variable "distinct_hosts" {
  description = "One instance a client. Otherwise they divide an agent's connections, since several may share an address."
  type        = bool
  default     = false
}

variable "count" {
  type    = number
  default = 2
}

variable "driver" {
  description = "exec, or raw_exec where the client doesn't run as root"
  type        = string
  default     = "exec"
}

job "outrider" {
  update {
    max_parallel     = 1
    min_healthy_time = "3s"
    healthy_deadline = "2m"
    auto_revert      = true
  }

  group "ui" {
    count = var.count

    constraint {
      distinct_hosts = var.distinct_hosts
    }

    spread {
      attribute = "${node.unique.id}"
    }

    network {
      port "http" {}
    }

    # Time for a load balancer to see that the instance has left the service.
    shutdown_delay = "3s"

    service {
      name     = "outrider"
      provider = "nomad"
      port     = "http"

      # This holds back an update that can't reach Nomad. A load balancer should ask /healthz, so that the UI
      # stays up to tell of an outage.
      check {
        name     = "reaches Nomad"
        type     = "http"
        path     = "/readyz"
        interval = "3s"
        timeout  = "3s"
      }
    }

    task "outrider" {
      driver = var.driver

      artifact {
        source = var.archive

        options {
          checksum = var.checksum
        }
      }

      config {
        command = "local/${regex_replace(var.archive, "^[^?]*/|\\.tar\\.gz.*$", "")}/outrider"
        args = concat(
          ["--listen", "$${NOMAD_ADDR_http}", "--address", var.agent],
          ["--agent-connections", format("%d", var.distinct_hosts ? 90 : max(10, floor(90 / var.count) - 5))],
          var.flags,
        )
      }

      env = var.env

      # Writes that are under way get ten seconds.
      kill_timeout = "15s"

      resources {
        cpu    = 200
        memory = 256
      }
    }
  }
}
