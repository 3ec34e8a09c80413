# A healthy service: two groups, a prestart task, and logs worth reading.
job "storefront" {
  meta {
    team = "web"
    tier = "frontend"
  }

  update {
    min_healthy_time = "2s"
  }

  group "web" {
    count = 2

    network {
      port "http" {}
      port "metrics" {}
    }

    service {
      provider = "nomad"
      name     = "storefront"
      port     = "http"
      tags     = ["public"]
    }

    task "fetch-assets" {
      driver = "raw_exec"

      lifecycle {
        hook = "prestart"
      }

      config {
        command = "/bin/sh"
        args    = ["-c", "echo 'Fetching assets'; sleep 1; echo 'Fetched 214 files (18 MB)'"]
      }

      resources {
        cpu    = 100
        memory = 64
      }
    }

    task "server" {
      driver = "raw_exec"

      config {
        command = "/bin/sh"
        args = ["-c", <<-SCRIPT
          trap 'exit 0' INT TERM
          log() { echo "$(date -u +%FT%TZ) $*"; }
          log "INFO  listening on $NOMAD_ADDR_http"
          n=$NOMAD_PORT_http
          while :; do
            for path in / /products/teapot /cart /search?q=kettle /products/mug /account; do
              n=$(((n * 75 + 74) % 65537))
              log "INFO  GET $path 200 $((n % 80 + 3))ms"
              [ $((n % 11)) -ne 0 ] || log "WARN  slow query for $path: $((n % 900 + 300))ms" >&2
              sleep 1
            done
          done
        SCRIPT
        ]
      }

      resources {
        cpu    = 2000
        memory = 2048
      }
    }
  }

  group "cache" {
    network {
      port "db" {}
    }

    task "cache" {
      driver = "raw_exec"

      config {
        command = "/bin/sh"
        args = ["-c", <<-SCRIPT
          trap 'exit 0' INT TERM
          n=0
          while :; do
            n=$((n + 37))
            echo "{\"time\":\"$(date -u +%FT%TZ)\",\"level\":\"info\",\"hits\":$n,\"misses\":$((n / 19))}"
            sleep 5 & wait
          done
        SCRIPT
        ]
      }

      resources {
        cpu    = 1000
        memory = 4096
      }
    }
  }
}
