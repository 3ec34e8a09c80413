# Has the blocks that Nomad's diff leaves out, each with fields that Nomad fills in.
job "defaults" {
  update { max_parallel = 2 }
  meta { empty = "" }
  spread {
    attribute = "${node.datacenter}"
    target "dc1" { percent = 70 }
    target "dc2" {}
  }
  group "web" {
    scaling {
      max = 10
      policy {
        check "cpu" { target = 70.5 }
      }
    }
    volume "data" {
      type   = "host"
      source = "data"
    }
    task "app" {
      driver = "docker"
      config {
        image    = "app"
        args     = []
        shm_size = 10000000000
      }
      volume_mount {
        volume      = "data"
        destination = "/data"
      }
      csi_plugin {
        id   = "disks"
        type = "node"
      }
      template {
        data        = "a"
        destination = "b"
        change_mode = "script"
        change_script {
          command = "/reload"
          args    = ["now"]
        }
      }
      resources {
        device "gpu" {
          affinity {
            attribute = "${device.model}"
            value     = "big"
          }
        }
      }
    }
  }
}
