import type { PipelineView, SeriesView, WatchView } from "../pipeline/views.ts";
import { pause } from "../runtime/pace.ts";
import { emittedPerSeries, FAMILIES } from "./families.ts";
import { writeLines } from "./lines.ts";
import { Piece } from "./piece.ts";

/** Series are rendered and cached in blocks of about this many lines. */
const BLOCK_LINES = 2000;

export interface Scrape {
  emitBounds: boolean;
  /** Unix seconds. */
  now: number;
  gzip: boolean;
}

interface Block {
  series: readonly SeriesView[];
  /** The highest revision among its series. */
  revision: number;
  /** The second in which it was rendered, if it holds a time that counts down. */
  countingAt?: number;
  emitBounds: boolean;
  /** By family. */
  pieces: (Piece | undefined)[];
}

function isCurrent(
  block: Block | undefined,
  series: readonly SeriesView[],
  { emitBounds, now }: Scrape,
): block is Block {
  if (block?.series.length !== series.length || block.emitBounds !== emitBounds) return false;
  if (block.countingAt !== undefined && block.countingAt !== Math.floor(now)) return false;
  return series.every((one, i) => one === block.series[i] && one.revision <= block.revision);
}

function render({ settings }: WatchView, series: readonly SeriesView[], { emitBounds, now, gzip }: Scrape): Block {
  const ready = series.filter((one) => one.ready);
  const pieces = FAMILIES.map((family): Piece | undefined => {
    const endings = family.lines(settings, emitBounds);
    if (ready.length === 0 || endings.length === 0) return undefined;
    return new Piece(writeLines(family, endings, ready, settings, now), gzip);
  });
  const counting = ready.some((one) => Number.isFinite(one.earliestCrossing));
  const revision = Math.max(...series.map((one) => one.revision));
  return { series, revision, countingAt: counting ? Math.floor(now) : undefined, emitBounds, pieces };
}

/** The forecasts in text format 0.0.4. Only blocks in which something changed are rendered again. */
export class ForecastExposition {
  readonly #blocks = new WeakMap<WatchView, Block[]>();

  constructor(private readonly pipeline: PipelineView) {}

  async pieces(scrape: Scrape): Promise<Piece[]> {
    const pieces: Piece[] = [];
    // The format wants each metric's lines together, and watches may share a name.
    for (const [name, watches] of Map.groupBy(this.pipeline.watches, (watch) => watch.settings.name)) {
      const blocks: Block[][] = [];
      for (const watch of watches) blocks.push(await this.#blocksOf(watch, scrape));
      FAMILIES.forEach(({ suffix, help }, family): void => {
        const lines = blocks.flat().flatMap((block) => block.pieces[family] ?? []);
        if (lines.length > 0)
          pieces.push(new Piece(`# HELP ${name}${suffix} ${help}\n# TYPE ${name}${suffix} gauge\n`));
        for (const piece of lines) pieces.push(piece);
      });
    }
    return pieces;
  }

  async #blocksOf(watch: WatchView, scrape: Scrape): Promise<Block[]> {
    const cached = this.#blocks.get(watch) ?? [];
    this.#blocks.set(watch, cached);
    const blocks: Block[] = [];
    const all = watch.series;
    const size = Math.ceil(BLOCK_LINES / emittedPerSeries(watch.settings, scrape.emitBounds));
    for (let at = 0; at * size < all.length; at++) {
      const series = all.slice(at * size, (at + 1) * size);
      const old = cached[at];
      cached[at] = isCurrent(old, series, scrape) ? old : render(watch, series, scrape);
      blocks.push(cached[at]);
      if (cached[at] !== old) await pause();
    }
    cached.length = blocks.length;
    return blocks;
  }
}
