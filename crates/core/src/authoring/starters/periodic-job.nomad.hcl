job "nightly" {
  type = "batch"

  periodic {
    crons            = ["0 3 * * *"]
    prohibit_overlap = true
  }

  group "report" {
    task "report" {
      driver = "docker"

      config {
        image = "alpine:3"
        args  = ["date"]
      }
    }
  }
}
