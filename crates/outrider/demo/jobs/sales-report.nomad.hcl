# A periodic batch job.
job "sales-report" {
  type      = "batch"
  namespace = "analytics"

  meta {
    team = "data"
  }

  periodic {
    crons            = ["*/20 * * * * * *"] # every 20 seconds
    prohibit_overlap = true
  }

  group "report" {
    task "aggregate" {
      driver = "raw_exec"

      config {
        command = "/bin/sh"
        args = ["-c", <<-SCRIPT
          for region in north south east west; do
            echo "Summing the orders of region $region"
            sleep 1
          done
          echo "Report written"
        SCRIPT
        ]
      }

      resources {
        cpu    = 2000
        memory = 1024
      }
    }
  }
}
