# A job that can't be placed: no client has the GPU that it asks for.
job "recommender" {
  namespace = "analytics"

  meta {
    team = "data"
  }

  group "inference" {
    count = 2

    constraint {
      attribute = "${node.class}"
      value     = "gpu"
    }

    network {
      port "grpc" {}
    }

    task "model" {
      driver = "raw_exec"

      config {
        command = "/bin/sh"
        args    = ["-c", "echo 'Model loaded'; while :; do sleep 1; done"]
      }

      resources {
        cpu    = 4000
        memory = 8192
      }
    }
  }
}
