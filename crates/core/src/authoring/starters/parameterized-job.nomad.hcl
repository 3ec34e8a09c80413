job "greet" {
  type = "batch"

  parameterized {
    meta_required = ["name"]
  }

  group "greet" {
    task "greet" {
      driver = "docker"

      config {
        image = "alpine:3"
        args  = ["echo", "Hello, ${NOMAD_META_name}"]
      }
    }
  }
}
