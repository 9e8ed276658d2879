import { fileURLToPath } from "node:url";

/** Bundles the client from source, which needs Bun. The built service holds the resulting string in place of this. */
export async function pageHtml(): Promise<string> {
  const source = (name: string): string => fileURLToPath(new URL(`./client/${name}`, import.meta.url));
  const { outputs } = await Bun.build({
    entrypoints: [source("main.tsx"), source("style.css")],
    target: "browser",
    minify: true,
    jsx: { runtime: "automatic", importSource: "preact", development: false },
  });
  const built = async (extension: string): Promise<string> => {
    const texts = outputs.filter(({ path }): boolean => path.endsWith(extension)).map((output) => output.text());
    return (await Promise.all(texts)).join("").replace(/<\/(script|style)/gi, "<\\/$1");
  };
  const icon =
    "%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E%3Crect width='16' height='16' rx='3' " +
    "fill='%232563eb'/%3E%3Cpath d='M2 11l4-4 3 2 5-5' fill='none' stroke='white' stroke-width='2'/%3E%3C/svg%3E";
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sentinel</title>
<link rel="icon" href="data:image/svg+xml,${icon}">
<style>${await built(".css")}</style>
<noscript>This page needs JavaScript. The same facts are at control/status and metrics.</noscript>
<div id="app"></div>
<script type="module">${await built(".js")}</script>
</html>
`;
}
