# A system job: one allocation on every client.
job "log-shipper" {
  type     = "system"
  priority = 80

  meta {
    team = "platform"
  }

  group "shipper" {
    network {
      port "metrics" {}
    }

    task "ship" {
      driver = "raw_exec"

      env {
        NODE = "${node.unique.name}"
      }

      config {
        command = "/bin/sh"
        args = ["-c", <<-SCRIPT
          trap 'exit 0' INT TERM
          batch=0
          while :; do
            batch=$((batch + 1))
            echo "time=$(date -u +%FT%TZ) level=info node=$NODE batch=$batch lines=$((batch * 131 % 400 + 50))"
            sleep 5 & wait
          done
        SCRIPT
        ]
      }

      resources {
        cpu    = 200
        memory = 128
      }
    }
  }
}
