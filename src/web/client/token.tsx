import type { ComponentChild } from "preact";
import { useEffect, useRef } from "preact/hooks";

interface Props {
  /** The config key that holds the token asked for. */
  setting: "read_token" | "control_token";
  refused: boolean;
  onToken(token: string): void;
}

export function TokenForm({ setting, refused, onToken }: Props): ComponentChild {
  const input = useRef<HTMLInputElement>(null);
  useEffect((): void => input.current?.focus(), []);
  function submit(event: Event): void {
    event.preventDefault();
    if (!input.current) return;
    onToken(input.current.value.trim());
    input.current.value = "";
  }
  return (
    <form class="token" onSubmit={submit}>
      <label for={setting}>
        Enter Sentinel's <code>{setting}</code>. It is kept in this tab only.
      </label>
      <input id={setting} ref={input} type="password" autocomplete="off" required pattern="[ -~]+" title="ASCII text" />
      <button type="submit" class="primary">
        Continue
      </button>
      {refused && (
        <p class="bad" role="alert">
          That token was refused.
        </p>
      )}
    </form>
  );
}
