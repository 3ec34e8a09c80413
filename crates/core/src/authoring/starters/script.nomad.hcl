variable "message" {
  type    = string
  default = "Still here"
}

job "script" {
  group "script" {
    task "loop" {
      driver = "raw_exec"

      env {
        MESSAGE = var.message
      }

      config {
        command = "/bin/sh"
        args    = ["-c", "while true; do echo \"$MESSAGE\"; sleep 5; done"]
      }

      resources {
        cpu    = 20
        memory = 32
      }
    }
  }
}
