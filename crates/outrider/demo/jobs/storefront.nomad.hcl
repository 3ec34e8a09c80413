# A healthy service: two groups, a prestart task, logs in colour and in JSON, files and actions.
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
          log() { printf '\033[2m%s\033[0m \033[%sm%-5s\033[0m %s\n' "$(date -u +%FT%TZ)" "$1" "$2" "$3"; }
          log 32 INFO "listening on $NOMAD_ADDR_http"
          n=$NOMAD_PORT_http
          while :; do
            for path in / /products/teapot /cart /search?q=kettle /products/mug /account; do
              n=$(((n * 75 + 74) % 65537))
              log 32 INFO "GET $path 200 $((n % 80 + 3))ms"
              echo "$(date -u +%FT%TZ),$path" >> "$NOMAD_TASK_DIR/visits.csv"
              [ $((n % 11)) -ne 0 ] || log "1;33" WARN "slow query for $path: $((n % 900 + 300))ms" >&2
              sleep 1
            done
          done
        SCRIPT
        ]
      }

      template {
        destination = "local/settings.ini"
        data        = <<-FILE
          [shop]
          name     = Teapots & Co.
          currency = EUR
        FILE
      }

      template {
        destination = "local/logo.svg"
        data        = <<-FILE
          <svg xmlns="http://www.w3.org/2000/svg" width="128" height="128" viewBox="0 0 32 32">
            <rect width="32" height="32" rx="6" fill="#0f766e"/>
            <path d="M7 12h14v7a5 5 0 0 1-5 5h-4a5 5 0 0 1-5-5zm14 2h2a3 3 0 0 1 0 6h-2M11 6v3m6-3v3"
                  fill="none" stroke="#fff" stroke-width="2" stroke-linecap="round"/>
          </svg>
        FILE
      }

      action "top-pages" {
        command = "/bin/sh"
        args    = ["-c", "cut -d, -f2 \"$NOMAD_TASK_DIR/visits.csv\" | sort | uniq -c | sort -rn"]
      }

      action "reindex" {
        command = "/bin/sh"
        args    = ["-c", "for shelf in teapots kettles mugs; do echo \"Indexing $shelf\"; sleep 1; done; echo Done"]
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
