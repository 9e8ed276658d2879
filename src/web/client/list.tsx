import type { ComponentChild } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { labelText } from "../../series/labels.ts";
import { type Listing, PAGE_SIZE, STATES } from "../replies.ts";
import { linkToSeries, linkWith, only, SERIES_KEYS, seriesParams } from "./address.ts";
import { formatCount, STATE_LOOKS, titleOf, verdictOf } from "./format.ts";
import { Spark } from "./spark.tsx";

const TYPING_MILLISECONDS = 120;

interface Props {
  listing: Listing;
  address: URLSearchParams;
}

function Search({ text }: { text: string }): ComponentChild {
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef(0);
  useEffect((): void => {
    if (input.current && !timer.current) input.current.value = text;
  }, [text]);
  function search(): void {
    clearTimeout(timer.current);
    timer.current = window.setTimeout((): void => {
      timer.current = 0;
      location.replace(linkWith({ q: input.current?.value, page: undefined }));
    }, TYPING_MILLISECONDS);
  }
  return (
    <input
      id="search"
      ref={input}
      type="search"
      aria-label="Search series"
      aria-keyshortcuts="/"
      placeholder="Search: db-1, job=api"
      autocomplete="off"
      onInput={search}
    />
  );
}

function StateFilter({ listing, address }: Props): ComponentChild {
  const picked = address.get("state");
  return (
    <nav class="states" aria-label="Filter by state">
      {STATES.filter((state): boolean => listing.counts[state] > 0 || state === picked).map(
        (state): ComponentChild => (
          <a
            key={state}
            class={`dot ${STATE_LOOKS[state].tone}`}
            href={linkWith({ state: state === picked ? undefined : state, page: undefined })}
            aria-current={state === picked ? "true" : "false"}
          >
            {`${formatCount(listing.counts[state])} ${STATE_LOOKS[state].name}`}
          </a>
        ),
      )}
    </nav>
  );
}

function Pager({ total, page }: Listing): ComponentChild {
  const end = Math.min(total, (page + 1) * PAGE_SIZE);
  const turn = (to: number, possible: boolean, text: string): ComponentChild => (
    <button
      type="button"
      aria-disabled={possible ? "false" : "true"}
      onClick={(): void => {
        if (possible) location.assign(linkWith({ page: to || undefined }));
      }}
    >
      {text}
    </button>
  );
  return (
    <nav class="pager" aria-label="Pages">
      {turn(page - 1, page > 0, "Previous")}
      <span>{`${formatCount(page * PAGE_SIZE + 1)}–${formatCount(end)} of ${formatCount(total)}`}</span>
      {turn(page + 1, end < total, "Next")}
    </nav>
  );
}

/** The list is one stop for Tab; the arrow keys move within it. */
export function SeriesList({ listing, address }: Props): ComponentChild {
  const rows = useRef<HTMLDivElement>(null);
  useEffect((): void => rows.current?.scrollTo(0, 0), [listing.page]);
  const picked = String(only(SERIES_KEYS, address));
  const keys = listing.rows.map((row): string => String(new URLSearchParams(seriesParams(row))));
  const at = keys.indexOf(picked);
  return (
    <section class="list" aria-label="Series">
      <Search text={address.get("q") ?? ""} />
      <StateFilter listing={listing} address={address} />
      <div class="rows" ref={rows}>
        {listing.rows.map(
          (row, i): ComponentChild => (
            <a
              key={keys.indexOf(keys[i]) === i ? keys[i] : String(i)}
              class="row"
              href={linkToSeries(row)}
              aria-current={i === at ? "true" : "false"}
              tabindex={i === Math.max(0, at) ? 0 : -1}
            >
              <span class="name" title={labelText(row.labels)}>
                {titleOf(row, listing.rows)}
              </span>
              <span class="watch">{row.watch}</span>
              <span class={`verdict dot ${STATE_LOOKS[row.state].tone}`}>{verdictOf(row)}</span>
              <Spark {...row.spark} />
            </a>
          ),
        )}
        {listing.total === 0 && (
          <p class="empty">{address.has("q") || address.has("state") ? "No series matches." : "No series yet."}</p>
        )}
      </div>
      {listing.total > PAGE_SIZE && <Pager {...listing} />}
    </section>
  );
}
