import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { labelText, publishedLabels } from "../../src/series/labels.ts";
import { RingSlabs, readRing } from "../../src/series/ring.ts";
import { Timeline } from "../../src/series/timeline.ts";
import { parseMetrics } from "../support/service.ts";

const SEEDED = { seed: 7, numRuns: 300 };

test("a ring holds what a map of its newest steps would", () => {
  const write = fc.record({ index: fc.integer({ min: -20, max: 60 }), value: fc.option(fc.nat(), { freq: 8 }) });
  const property = fc.property(
    fc.integer({ min: 1, max: 25 }),
    fc.array(write, { maxLength: 60, size: "max" }),
    (capacity, writes) => {
      const slabs = new RingSlabs(capacity);
      const [left, ring, right] = [slabs.take(), slabs.take(), slabs.take()];
      const model = new Map();
      for (const { index, value } of writes) {
        if (value === null) ring.eraseAfter(index);
        else ring.set(index, value);
        if (value !== null) model.set(index, value);
        for (const kept of model.keys()) if (kept > ring.head || kept <= ring.head - capacity) model.delete(kept);
      }
      const out = new Float64Array(100);
      readRing(ring, -30, out);
      expect([...out]).toEqual(Array.from(out, (_, i) => model.get(i - 30) ?? Number.NaN));
      expect(ring.countFrom(10)).toBe([...model.keys()].filter((index) => index >= 10).length);
      expect([left.head, right.head]).toEqual([Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY]);
    },
  );
  fc.assert(property, SEEDED);
});

test("a timeline row comes back from its bytes, with the value exact and a bound of 0 still 0", () => {
  const property = fc.property(fc.double({ min: 1e-9, max: 1e18, noNaN: true }), fc.nat(20), (value, slot) => {
    const [written, restored] = [new Timeline(10), new Timeline(10)];
    written.write(1234, slot, 21, value, 0, value * 1.5);
    for (const row of written.unsaved()) restored.restore(row);
    expect([0, 1].map((part) => restored.read(1234, slot, part))).toEqual([value, 0]);
    expect(restored.read(1234, slot, 2) / value).toBeCloseTo(1.5, 6);
    expect([restored.read(1244, slot, 0), restored.read(1234, slot + 1, 0)]).toEqual([Number.NaN, Number.NaN]);
  });
  fc.assert(property, SEEDED);
});

test("any label set is published under valid names, with no value lost", () => {
  const name = fc.oneof(
    fc.string({ unit: "grapheme", maxLength: 3 }),
    fc.constantFrom("a.b", "a_b", "sentinel_step", "exported_sentinel_step"),
  );
  const property = fc.property(fc.dictionary(name, fc.string({ unit: "grapheme", minLength: 1 })), (source) => {
    const labels = publishedLabels(source);
    for (const key of Object.keys(labels)) expect(key).toMatch(/^(?!sentinel_step$)[a-zA-Z_]\w*$/);
    expect(Object.values(labels).sort()).toEqual(Object.values(source).sort());
    expect(parseMetrics(`m{${labelText(labels)}} 1`)[0].labels).toEqual(labels);
  });
  fc.assert(property, SEEDED);
});
