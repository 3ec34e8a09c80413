# A parameterized job. The demo dispatches it.
job "thumbnails" {
  type = "batch"

  meta {
    team   = "web"
    format = "webp"
  }

  parameterized {
    meta_required = ["image"]
    meta_optional = ["format"]
  }

  group "resize" {
    task "resize" {
      driver = "raw_exec"

      config {
        command = "/bin/sh"
        args = ["-c", <<-SCRIPT
          for width in 1600 800 400 200; do
            echo "Resizing $NOMAD_META_image to $width pixels, as $NOMAD_META_format"
            sleep 1
          done
        SCRIPT
        ]
      }

      resources {
        cpu    = 1000
        memory = 512
      }
    }
  }
}
