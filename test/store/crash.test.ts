import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { join } from "node:path";
import { QUICK, quickService, retrainTo } from "../support/quick-service.ts";
import { noise } from "../support/simulation.ts";

const KILLS = 200;
const LANES = 2;

/** Rolls `job="a"` back and resumes it, over and over, until the service dies. Gives the states that it may be left in. */
async function toggle(service, state, acknowledged) {
  for (;;) {
    const next = state.held
      ? { ...state, held: false }
      : { active_version: state.active_version === "v1" ? "v2" : "v1", held: true };
    const [path, body] = state.held ? ["resume", {}] : ["rollback", { version: next.active_version }];
    const reply = await service.post(`/control/${path}`, { labels: { job: "a" }, ...body }).catch(() => undefined);
    if (!reply) return [state, next];
    expect(reply.status).toBe(200);
    acknowledged.count += 1;
    state = next;
  }
}

/** Retrains `job="b"` until the service dies. Gives the highest version that was seen. */
async function retrainForever(service, seen) {
  try {
    for (;;) {
      const { changed } = await (await service.post("/control/retrain", { labels: { job: "b" } })).json();
      seen = Number(changed[0].active_version.slice(1));
    }
  } catch {
    return seen;
  }
}

async function lane(number) {
  let { service, restart } = await quickService({ watches: [QUICK] });
  await retrainTo(service, "v2");
  const acknowledged = { count: 0 };
  let possible = [{ active_version: "v2", held: false }];
  let seen = 2;
  for (let kill = 0; kill < KILLS / LANES; kill++) {
    const [{ active_version, held }, trained] = (await service.status()).watches[0].series;
    expect(possible).toContainEqual({ active_version, held });
    expect(Number(trained.active_version.slice(1))).toBeGreaterThanOrEqual(seen);
    const work = Promise.all([toggle(service, { active_version, held }, acknowledged), retrainForever(service, seen)]);
    await Bun.sleep(150 + 150 * noise(kill, number));
    await service.stop("SIGKILL");
    [possible, seen] = await work;
    service = await restart();
  }
  await service.stop();
  expect(service.output()).not.toContain("level=error");
  expect(acknowledged.count).toBeGreaterThan(KILLS / LANES);
  expect(seen).toBeGreaterThan(10);
  using db = new Database(join(service.dir, "sentinel_artifacts/sentinel.db"));
  expect(db.query("PRAGMA integrity_check").values()).toEqual([["ok"]]);
}

test(`after kill -9 at ${KILLS} moments of training and rollback, all that was acknowledged is there`, async () => {
  await Promise.all(Array.from({ length: LANES }, (_, number) => lane(number)));
}, 600_000);
