# A job that can't be placed: it asks for more memory than the client has.
job "warehouse" {
  namespace = "analytics"

  meta {
    team = "data"
  }

  group "cache" {
    task "columns" {
      driver = "raw_exec"

      config {
        command = "/bin/sh"
        args    = ["-c", "echo 'Cache warm'; while :; do sleep 1; done"]
      }

      resources {
        cpu    = 100
        memory = 65536
      }
    }
  }
}
