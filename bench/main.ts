/** Runs the benchmarks one after another, each in its own process. Arguments pick some by name. */
import { cpus } from "node:os";
import { join } from "node:path";

const ALL = ["fit", "kernels", "service", "query", "disks", "fleet"];
const names = process.argv.length > 2 ? process.argv.slice(2) : ALL;
const unknown = names.find((name) => !ALL.includes(name));
if (unknown) throw new Error(`no benchmark is named ${unknown}; there are: ${ALL.join(", ")}`);

console.log(`${cpus().length} × ${cpus()[0].model}, Bun ${Bun.version}`);
for (const name of names) {
  console.log(`\n## ${name}\n`);
  const child = Bun.spawn([process.execPath, join(import.meta.dirname, `${name}.ts`)], {
    stdout: "inherit",
    stderr: "inherit",
  });
  if ((await child.exited) !== 0) process.exitCode = 1;
}
