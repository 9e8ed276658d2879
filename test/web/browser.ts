import { chromium } from "playwright-core";

export function launchBrowser() {
  return chromium.launch({
    executablePath: Bun.which("chromium"),
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
  });
}

/** A new tab with nothing stored. It gathers its requests, and its script errors and policy violations. */
export async function openTab(browser, url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
  page.setDefaultTimeout(20_000);
  const requests = [];
  const faults = [];
  page.on("request", (request) => requests.push(request.url()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => {
    if (message.type() === "error" && !message.text().startsWith("Failed to load resource"))
      faults.push(message.text());
  });
  await page.clock.install();
  await page.goto(url);
  return {
    page,
    requests,
    faults,
    sees: (text, within = "body") => page.locator(within).getByText(text).first().waitFor(),
    /** Brings on the page's next refresh. */
    poll: () => page.clock.fastForward(5000),
  };
}
