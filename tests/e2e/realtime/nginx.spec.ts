/** What deploy/nginx.conf promises beyond the pages that work behind it. */
import { expect, faults, test } from "./fixtures.ts";
import { openLive } from "./liveness.ts";

const POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; " +
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

test("nginx compresses the bundle, caches only hashed files, and logs no query", async ({ request, launch, agent }) => {
  const nginx = await launch.nginx(agent);
  const index = await request.get(`${nginx.url}/ui/jobs/team%2Fapi.js`);
  expect(index.headers()).toMatchObject({ "content-security-policy": POLICY, "cache-control": "no-cache" });

  const wasm = await request.get(nginx.url + String(/\/ui\/[\w-]+\.wasm/.exec(await index.text())));
  expect(wasm.headers()).toMatchObject({
    "content-type": "application/wasm",
    "content-encoding": "gzip",
    "cache-control": "public, max-age=31536000, immutable",
  });
  const gone = await request.get(`${nginx.url}/ui/chunk-job-0123456789abcdef.wasm`);
  expect([gone.status(), gone.headers()["cache-control"]]).toEqual([404, undefined]);

  expect((await request.get(`${nginx.url}/?ott=secret`)).url()).toBe(`${nginx.url}/ui/?ott=secret`);
  await request.get(`${nginx.url}/v1/jobs?prefix=secret`, { headers: { referer: `${nginx.url}/ui/?ott=secret` } });
  await expect.poll(() => nginx.accessLog).toContain("GET /v1/jobs HTTP/1.1");
  expect(nginx.accessLog).not.toContain("secret");
});

for (const [protocol, http2] of [["http/1.1", false], ["h2", true]] as const) {
  test(`over ${protocol}, nginx keeps other sites from the API`, async ({ page, request, launch, agent }) => {
    const behind = await launch.proxy(agent);
    const nginx = await launch.nginx(behind, { http2 });
    const site = await launch.proxy(agent);
    site.inject(/./, faults.answer(200, "<h1>Another site</h1>", { "content-type": "text/html" }));
    const ask = (headers: Record<string, string>) => request.get(`${nginx.url}/v1/vars`, { headers });

    expect((await ask({ host: "other.test" })).status()).toBe(421);
    for (const [name, value] of [
      ["sec-fetch-site", "same-site"],
      ["origin", "null"],
      ["origin", `${nginx.url}0`],
      ["referer", `${site.url}/${nginx.url}/`],
    ] as const) {
      expect((await ask({ [name]: value })).status(), `${name}: ${value}`).toBe(403);
    }
    await page.goto(site.origin);
    await page.evaluate(async (url) => {
      await fetch(url, { method: "POST", mode: "no-cors" }).catch(() => undefined);
      await new Promise((resolve) => (new WebSocket(url.replace("http", "ws")).onclose = resolve));
    }, `${nginx.origin}/v1/vars`);
    await expect.poll(() => nginx.accessLog.match(/" 403 /g)).toHaveLength(6);
    expect(behind.seen(/^\/v1\//)).toEqual([]);

    const own = await ask({ origin: nginx.url });
    expect(own.status()).toBe(200);
    expect(own.headers()["content-security-policy"]).toMatch(/^sandbox;/);
    expect(Object.keys(own.headers()).filter((name) => name.startsWith("access-control-"))).toEqual([]);

    await openLive(page, `${nginx.origin}/ui/clients`);
    const spoken = () => (performance.getEntriesByType("navigation")[0] as PerformanceNavigationTiming).nextHopProtocol;
    expect(await page.evaluate(spoken)).toBe(protocol);
  });
}
