import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { BROWSER_HOST } from "./ports.ts";

/** The paths of two PEM files. */
export interface Certificate {
  cert: string;
  key: string;
}

/** A throwaway one, which a client must be told to accept. */
export function writeCertificate(folder: string): Certificate {
  const request = `req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=${BROWSER_HOST} -keyout key.pem -out certificate.pem`;
  execFileSync("openssl", request.split(" "), { cwd: folder, stdio: "pipe" });
  return { cert: join(folder, "certificate.pem"), key: join(folder, "key.pem") };
}
