import type { ComponentChild } from "preact";
import { render } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { Listing, WatchSummary } from "../replies.ts";
import { LIST_KEYS, linkToSeries, linkWith, only, useAddress } from "./address.ts";
import { hasToken, keepToken } from "./api.ts";
import { sentence } from "./format.ts";
import { onKey } from "./keys.ts";
import { SeriesList } from "./list.tsx";
import { refresh, usePoll } from "./poll.ts";
import { Series } from "./series.tsx";
import { TokenForm } from "./token.tsx";
import { Watches } from "./watches.tsx";

function changeToken(token: string | null): void {
  keepToken(token);
  refresh();
}

/** Why watches give nothing, or may mislead. These can hold a query to copy, so they are shown whole. */
function WatchProblems({ watches }: { watches: WatchSummary[] }): ComponentChild {
  const idsByText = new Map<string, string[]>();
  for (const { id, reason, warnings } of watches) {
    for (const text of reason === null ? warnings : [reason, ...warnings]) {
      idsByText.set(text, [...(idsByText.get(text) ?? []), id]);
    }
  }
  return (
    <div class="problems">
      {Array.from(
        idsByText,
        ([text, ids]): ComponentChild => (
          <p class="banner warn">
            <strong>{ids.length > 3 ? `${ids.length} watches` : ids.join(", ")}:</strong> {text}
          </p>
        ),
      )}
    </div>
  );
}

function Panes({ listing, address }: { listing: Listing; address: URLSearchParams }): ComponentChild {
  const { watches } = listing;
  const inView = [address.get("in"), address.get("watch")];
  const concerned = watches.filter(({ id, ready }): boolean => inView.includes(id) || (!ready && !address.has("in")));
  const nothing =
    watches.length === 0
      ? "Nothing is being watched. Add watches to sentinel.yaml, and try them with `sentinel check`."
      : "There is no series to show.";
  return (
    <div class="panes">
      <Watches watches={watches} address={address} />
      <SeriesList listing={listing} address={address} />
      <main>
        <WatchProblems watches={concerned} />
        {address.has("watch") ? <Series address={address} /> : listing.total === 0 && <p class="empty">{nothing}</p>}
      </main>
    </div>
  );
}

function App(): ComponentChild {
  const address = useAddress();
  const listPath = `ui/list?${only(LIST_KEYS, address)}`;
  const { data: listing, path, received, error } = usePoll<Listing>(listPath);
  const notices = usePoll<{ notices?: string[] }>("control/status?limit=0").data?.notices ?? [];

  // With no series picked, the most urgent one is. It goes into the address, so that it stays while the order changes.
  const first = path === listPath && !address.has("watch") ? listing?.rows[0] : undefined;
  useLayoutEffect((): void => {
    if (first) location.replace(linkToSeries(first));
  }, [first]);

  const locked = error?.status === 401;
  const time = received?.toLocaleTimeString("en-GB");
  return (
    <div class="page">
      <header class="top">
        <h1>
          <a href={linkWith({}, new URLSearchParams())}>Sentinel</a>
        </h1>
        {time && !error && <span class="muted">{`Updated ${time}`}</span>}
        {hasToken() && !locked && (
          <button type="button" onClick={(): void => changeToken(null)}>
            Forget token
          </button>
        )}
      </header>
      <div role="alert">
        {error && !locked && (
          <p class="banner bad">{`${sentence(error.message)}${time ? ` What you see is from ${time}.` : ""}`}</p>
        )}
        {!locked && notices.map((notice): ComponentChild => <p class="banner warn">{sentence(notice)}</p>)}
      </div>
      {locked && (
        <main class="card locked">
          <TokenForm setting="read_token" refused={hasToken()} onToken={changeToken} />
        </main>
      )}
      {listing && !locked && <Panes listing={listing} address={address} />}
    </div>
  );
}

addEventListener("keydown", onKey);
render(<App />, document.getElementById("app") as HTMLElement);
