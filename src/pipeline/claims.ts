import type { WatchSettings } from "../config/settings.ts";
import { type Labels, labelText, publishedLabels, SOURCE_LABEL, sortLabels } from "../series/labels.ts";
import type { Series } from "./series.ts";

/** The label sets that one watch publishes. */
export class Claims {
  readonly #owners = new Map<string, Series>();
  /** Label sets that several metric names have come with. */
  readonly #contested = new Set<string>();

  /** `all` holds the claims of every open watch. Two watches collide if they share a name and a horizon. */
  constructor(
    private readonly settings: WatchSettings,
    private readonly all: Set<Claims>,
  ) {
    all.add(this);
  }

  get contested(): boolean {
    return this.#contested.size > 0;
  }

  /** Gives the series its published labels, or marks it a duplicate. It may relabel one other series of the watch. */
  claim(series: Series): void {
    const source = JSON.parse(series.key) as Labels;
    this.#label(series, publishedLabels(source));
    const twin = this.#owners.get(series.labelText);
    if (twin) {
      this.#contested.add(series.labelText);
      this.release(twin);
      this.claim(twin);
    }
    if (this.#contested.has(series.labelText) && source.__name__) {
      this.#label(series, sortLabels({ ...series.labels, [SOURCE_LABEL]: source.__name__ }));
    }
    series.duplicateOf = this.#ownerOf(series.labelText);
    if (series.duplicateOf === undefined) this.#owners.set(series.labelText, series);
    else series.withdraw();
  }

  /** Lets a duplicate take over labels that have become free. */
  retry(series: Series): void {
    if (this.#ownerOf(series.labelText) === undefined) this.claim(series);
  }

  release(series: Series): void {
    if (this.#owners.get(series.labelText) === series) this.#owners.delete(series.labelText);
  }

  close(): void {
    this.all.delete(this);
  }

  #label(series: Series, labels: Labels): void {
    series.labels = labels;
    series.labelText = labelText(labels);
    series.touch();
  }

  #ownerOf(text: string): string | undefined {
    const { name, horizon } = this.settings;
    for (const other of this.all) {
      const collides = other.settings.name === name && other.settings.horizon === horizon;
      if (collides && other.#owners.has(text)) return other.settings.id;
    }
    return undefined;
  }
}
