export type LogFields = Record<string, string | number | boolean>;

export interface Log {
  info(message: string, fields?: LogFields): void;
  warn(message: string, fields?: LogFields): void;
  error(message: string, fields?: LogFields): void;
}

function write(level: string, message: string, fields: LogFields = {}): void {
  const pairs = Object.entries({ ts: new Date().toISOString(), level, msg: message, ...fields });
  const spell = (text: string): string => (/^[\w.:/@+-]+$/.test(text) ? text : JSON.stringify(text));
  process.stderr.write(`${pairs.map(([key, value]) => `${key}=${spell(String(value))}`).join(" ")}\n`);
}

/** One logfmt line for each event, as Prometheus writes them. */
export const stderrLog: Log = {
  info: (message, fields): void => write("info", message, fields),
  warn: (message, fields): void => write("warn", message, fields),
  error: (message, fields): void => write("error", message, fields),
};

export const silentLog: Log = { info(): void {}, warn(): void {}, error(): void {} };
