/** The settings, what the agent's `ui` block adds, and the addresses that only Nomad Enterprise has. */
import { CONSUL, createToken, expect, follow, LABEL, openWith, profile, test, VAULT } from "../access/fixtures.ts";
import { button, content, link, navigation, title } from "../locators.ts";
import { PHONE, seriousFaults, sidewaysOverflow } from "./audits.ts";

const SETTINGS = "/ui/settings/user-settings";

test("a setting holds in every tab, and under the stock UI's key", async ({ page, context, agent }) => {
  await openWith(page, agent.token, "/ui/jobs");
  await link(navigation(page), "Settings").click();
  await expect(page).toHaveURL(SETTINGS);
  const other = await context.newPage();
  await other.goto(SETTINGS);
  await expect(title(other)).toHaveText("Settings");

  // A tab behind another draws one frame a second, and each click waits for two.
  await page.bringToFront();
  await button(content(page), "Dark theme").click();
  await expect(other.locator("html")).toHaveAttribute("data-theme", "dark");
  for (const isOn of [false, true]) {
    await page.getByRole("checkbox", { name: "Wrap long lines" }).setChecked(isOn);
    await expect(other.getByRole("checkbox", { name: "Wrap long lines" })).toBeChecked({ checked: isOn });
  }
  expect(await page.evaluate(() => localStorage.getItem("nomadShouldWrapCode"))).toBe("true");

  await page.setViewportSize(PHONE);
  await expect.poll(() => sidewaysOverflow(page)).toBe(0);
  expect(await seriousFaults(page)).toEqual([]);
});

test("the agent's label and links are shown while the token may read them", async ({ page, agent }) => {
  const token = await createToken(agent, { policies: ['agent { policy = "read" }'] });
  const label = page.getByRole("banner").getByText(LABEL);
  await openWith(page, token.SecretID, "/ui/clients");
  await expect(label).toHaveCSS("background-color", "rgb(128, 0, 128)");
  await expect(label).toHaveCSS("color", "rgb(255, 255, 255)");
  await expect(page).toHaveTitle(`${LABEL} · Clients · Outrider`);
  await expect(link(navigation(page), "Consul")).toHaveAttribute("href", CONSUL);
  await expect(link(navigation(page), "Vault")).toHaveAttribute("href", VAULT);
  await expect(navigation(page)).toContainText(/Nomad \d+\.\d+/);

  await profile(page, token.Name).click();
  await button(page, "Sign out").click();
  await expect(label).toBeHidden();
  await expect(link(navigation(page), "Consul")).toBeHidden();
  await expect(page).toHaveTitle("Token · Outrider");
});

test("an Enterprise address says so, and links to the stock UI", async ({ page, agent }) => {
  const sentinel = ["", "/new?template=count", "/gallery", "/a%20b"].map((it) => `administration/sentinel-policies${it}`);
  await openWith(page, agent.token, "/ui/optimize");
  await expect(title(page)).toHaveText("Optimize");
  for (const path of ["optimize", "optimize/web/app?namespace=prod", ...sentinel]) {
    await follow(page, `/ui/${path}`);
    await expect(link(page, "Open it in the stock UI")).toHaveAttribute("href", `${agent.url}/ui/${path}`);
    await expect(content(page)).toContainText("Nomad Enterprise");
    await expect(page).toHaveURL(`/ui/${path}`);
  }
});

test("without agent:read, an Enterprise address says where the stock UI has it", async ({ page }) => {
  await page.goto("/ui/optimize");
  await expect(content(page)).toContainText(/Nomad Enterprise.*an agent's own address.*\/ui\/optimize/);
});
