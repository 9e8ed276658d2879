import { copyFileSync, cpSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { ROOT, tempDir } from "../support/processes.ts";
import { must } from "./support.ts";

/** Stands in for a public base image: this machine's programs, by the path they get, with the libraries they load. */
async function makeBase(buildah, name, programs, variables) {
  const container = (await must([...buildah, "from", "scratch"])).trim();
  const root = (await must([...buildah, "mount", container])).trim();
  for (const [path, program] of Object.entries(programs)) {
    const libraries = (await must(["ldd", program])).match(/\/\S+/g);
    cpSync(realpathSync(program), join(root, path));
    for (const library of libraries) cpSync(realpathSync(library), join(root, library));
  }
  await must([
    ...buildah,
    "config",
    ...["PATH=/usr/local/bin:/bin", ...variables].flatMap((pair) => ["--env", pair]),
    container,
  ]);
  await must([...buildah, "commit", "--rm", "--format=docker", container, name]);
}

/** Builds the Containerfile as `sentinel` in a storage of its own, and gives the Buildah command for that storage. */
export async function buildImage() {
  const dir = tempDir();
  const buildah = ["buildah", "--root", join(dir, "root"), "--runroot", join(dir, "run"), "--storage-driver=vfs"];
  const bun = { "/usr/local/bin/bun": process.execPath };
  await makeBase(buildah, "runtime-base", bun, []);
  await makeBase(buildah, "build-base", { ...bun, "/bin/sh": "/bin/sh", "/bin/mkdir": "/bin/mkdir" }, [
    "BUN_INSTALL_CACHE_DIR=/cache",
  ]);

  // The bases have no certificates to reach a registry with, so the build installs from this machine's cache.
  const project = tempDir();
  for (const file of ["package.json", "bun.lock"]) copyFileSync(join(ROOT, file), join(project, file));
  await must([process.execPath, "install", "--frozen-lockfile", "--production"], { cwd: project });
  const cache = (await must([process.execPath, "pm", "cache"], { cwd: project })).trim();

  const bases = ["--build-arg=BUILD_IMAGE=localhost/build-base", "--build-arg=RUNTIME_IMAGE=localhost/runtime-base"];
  const flags = ["--isolation=chroot", "--format=docker", "--pull-never", `--volume=${cache}:/cache`, "--tag=sentinel"];
  await must([...buildah, "build", ...flags, ...bases, "--file=Containerfile", "."], { cwd: ROOT });
  return buildah;
}
