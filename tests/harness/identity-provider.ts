import { generateKeyPairSync, randomUUID, sign } from "node:crypto";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { Endpoint, freePort, listen, type Listener } from "./ports.ts";

const KEY_ID = "only";
const PERSON = "alice";
const HOUR = 3600;

const encode = (part: object): string => Buffer.from(JSON.stringify(part)).toString("base64url");

/** An OIDC provider that knows one person, and asks them only whether to go on. It also signs JWTs. */
export class IdentityProvider extends Endpoint {
  static readonly CLIENT_ID = "nomad";

  readonly #keys = generateKeyPairSync("rsa", { modulusLength: 2048 });
  /** The nonce of each code that has not been used yet. */
  readonly #codes = new Map<string, string>();
  #listener?: Listener;

  static async start(): Promise<IdentityProvider> {
    const provider = new IdentityProvider(await freePort());
    const server = createServer((request, response) => void provider.#serve(request, response));
    provider.#listener = await listen(server, provider.port);
    return provider;
  }

  get publicKey(): string {
    return this.#keys.publicKey.export({ type: "spki", format: "pem" }).toString();
  }

  /** A JWT that holds for an hour. `claims` are laid over the usual ones. */
  jwt(claims: object = {}): string {
    const now = Math.floor(Date.now() / 1000);
    const usual = { iss: this.url, sub: PERSON, aud: IdentityProvider.CLIENT_ID, iat: now, nbf: now, exp: now + HOUR };
    const signed = `${encode({ alg: "RS256", typ: "JWT", kid: KEY_ID })}.${encode({ ...usual, ...claims })}`;
    return `${signed}.${sign("sha256", Buffer.from(signed), this.#keys.privateKey).toString("base64url")}`;
  }

  async stop(): Promise<void> {
    await this.#listener?.close();
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname, searchParams } = new URL(request.url ?? "/", this.url);
    const json = (body: object, status = 200) =>
      void response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body));
    switch (pathname) {
      case "/.well-known/openid-configuration":
        return json({
          issuer: this.url,
          authorization_endpoint: `${this.origin}/authorize`,
          token_endpoint: `${this.url}/token`,
          userinfo_endpoint: `${this.url}/userinfo`,
          jwks_uri: `${this.url}/keys`,
          id_token_signing_alg_values_supported: ["RS256"],
          // Nomad then demands that the page passes `iss` on.
          authorization_response_iss_parameter_supported: true,
        });
      case "/keys":
        return json({ keys: [{ ...this.#keys.publicKey.export({ format: "jwk" }), kid: KEY_ID, use: "sig" }] });
      case "/authorize":
        return void response.writeHead(200, { "Content-Type": "text/html" }).end(this.#question(searchParams));
      case "/token": {
        const code = new URLSearchParams(await text(request)).get("code") ?? "";
        const nonce = this.#codes.get(code);
        if (!this.#codes.delete(code)) return json({ error: "invalid_grant" }, 400);
        return json({ access_token: randomUUID(), token_type: "Bearer", id_token: this.jwt({ nonce }) });
      }
      case "/userinfo":
        return json({ sub: PERSON });
      default:
        return json({ error: "not_found" }, 404);
    }
  }

  #question(asked: URLSearchParams): string {
    const code = randomUUID();
    this.#codes.set(code, asked.get("nonce") ?? "");
    const way = (words: string, params: Record<string, string>) => {
      const back = new URL(asked.get("redirect_uri") ?? "", this.origin);
      back.search = new URLSearchParams({ ...params, state: asked.get("state") ?? "", iss: this.url }).toString();
      return `<a href="${back.href.replaceAll("&", "&amp;")}">${words}</a>`;
    };
    const refusal = { error: "access_denied", error_description: "The person said no" };
    return `<!doctype html><title>Provider</title>${way("Allow", { code })} ${way("Deny", refusal)}`;
  }
}
