# A task that can't start until somebody makes the variable that its template reads.
job "invoices" {
  meta {
    team = "payments"
  }

  # No deployment, which would fail the task at its deadline.
  update {
    max_parallel = 0
  }

  group "billing" {
    task "render" {
      driver = "raw_exec"

      template {
        destination = "secrets/settings"
        data        = <<-TEMPLATE
          {{ with nomadVar "nomad/jobs/invoices" }}{{ range .Tuples }}{{ .K }}={{ .V }}
          {{ end }}{{ end }}
        TEMPLATE
      }

      config {
        command = "/bin/sh"
        args    = ["-c", "echo 'Settings read'; while :; do sleep 1; done"]
      }

      resources {
        cpu    = 100
        memory = 64
      }
    }
  }
}
