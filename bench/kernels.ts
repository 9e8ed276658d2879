/** Nanoseconds a point for each hot kernel, called as the service calls it, with SIMD and in a scalar build. */
import { compileKernels } from "../scripts/kernels.ts";

/** A thread has one instance of the kernels, so each build is timed in a process of its own. */
async function timeBuild(simd: boolean): Promise<Record<string, number>> {
  const stdin = await compileKernels("assembly/index.ts", simd);
  const child = Bun.spawnSync([process.execPath, `${import.meta.dirname}/kernel-times.ts`], { stdin });
  if (!child.success) throw new Error(child.stderr.toString());
  return JSON.parse(child.stdout.toString());
}

const [simd, scalar] = [await timeBuild(true), await timeBuild(false)];
console.log("| kernel | SIMD, ns a point | scalar, ns a point | times faster |\n|---|--:|--:|--:|");
for (const [kernel, time] of Object.entries(simd)) {
  const cells = [time, scalar[kernel], scalar[kernel] / time].map((figure) => figure.toFixed(1));
  console.log(`| ${kernel} | ${cells.join(" | ")} |`);
}
