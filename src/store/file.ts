/** Opening, locking and setting aside the store's file. */
import { existsSync, mkdirSync, renameSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { InputError, messageOf } from "../runtime/errors.ts";

/** Raise it with any change to the tables or to what their blobs mean, and migrate from each earlier one. */
const FORMAT = 1;
const FILE = "sentinel.db";

const SCHEMA = `
  CREATE TABLE series (
    watch TEXT NOT NULL, slot INTEGER NOT NULL, labels TEXT NOT NULL,
    last_version INTEGER NOT NULL, active_version INTEGER NOT NULL, held INTEGER NOT NULL,
    was_negative INTEGER NOT NULL, timeline_from INTEGER NOT NULL, absent_seconds REAL NOT NULL,
    PRIMARY KEY (watch, slot)
  ) WITHOUT ROWID;
  CREATE TABLE versions (
    watch TEXT NOT NULL, slot INTEGER NOT NULL, version INTEGER NOT NULL, fingerprint TEXT NOT NULL,
    model TEXT NOT NULL, trained_at REAL NOT NULL, cause TEXT NOT NULL, policy TEXT NOT NULL, mae REAL NOT NULL,
    samples INTEGER NOT NULL, span INTEGER NOT NULL, summary TEXT NOT NULL,
    checksum INTEGER NOT NULL, snapshot BLOB NOT NULL,
    PRIMARY KEY (watch, slot, version)
  );
  CREATE TABLE set_aside AS SELECT * FROM versions;
  CREATE TABLE timeline (
    watch TEXT NOT NULL, step INTEGER NOT NULL, grid TEXT NOT NULL, checksum INTEGER NOT NULL, cells BLOB NOT NULL,
    PRIMARY KEY (watch, step)
  );
  PRAGMA user_version = ${FORMAT};`;

export function isCorruption(error: unknown): boolean {
  return /malformed|not a database|no such (table|column)|already exists|unsupported file/.test(messageOf(error));
}

function formatOf(db: DatabaseSync): number {
  return Number(db.prepare("PRAGMA user_version").get()?.user_version);
}

function refuseNewer(path: string, format: number): void {
  if (format <= FORMAT) return;
  throw new InputError(
    `${path} has store format ${format}, from a newer release; this one reads up to ${FORMAT}. ` +
      "Upgrade Sentinel, or set artifact_store to another directory.",
  );
}

export class StoreFile {
  readonly path: string;
  #lock?: DatabaseSync;

  constructor(private readonly directory: string) {
    this.path = join(directory, FILE);
  }

  /** An empty file is what a full disk leaves of a first start. */
  get exists(): boolean {
    return existsSync(this.path) && statSync(this.path).size > 0;
  }

  /** Throws an InputError, with nothing touched, if the store is newer or another process has it. */
  openToWrite(): { db: DatabaseSync; created: boolean } {
    refuseNewer(this.path, this.#peekFormat());
    mkdirSync(this.directory, { recursive: true });
    this.#lock ??= this.#takeLock();
    const db = new DatabaseSync(this.path);
    try {
      // A rollback journal, unlike a write-ahead log, leaves one file that also opens on a full or read-only disk.
      db.exec("PRAGMA busy_timeout = 250; PRAGMA synchronous = FULL; PRAGMA journal_mode = DELETE");
      const format = formatOf(db);
      refuseNewer(this.path, format);
      if (format === 0) db.exec(`BEGIN; ${SCHEMA} COMMIT`);
      return { db, created: format === 0 };
    } catch (error) {
      db.close();
      throw error;
    }
  }

  openToRead(): DatabaseSync {
    return new DatabaseSync(this.path, { readOnly: true });
  }

  /** Renames the closed file, and gives its new path. */
  setAside(): string {
    const target = `${this.path}.corrupt-${new Date().toISOString().replaceAll(":", "")}`;
    renameSync(this.path, target);
    if (existsSync(`${this.path}-journal`)) renameSync(`${this.path}-journal`, `${target}-journal`);
    return target;
  }

  unlock(): void {
    this.#lock?.close();
    this.#lock = undefined;
  }

  #peekFormat(): number {
    let db: DatabaseSync | undefined;
    try {
      db = this.openToRead();
      return formatOf(db);
    } catch {
      // Missing, corrupt or in need of recovery: opening it to write tells which.
      return 0;
    } finally {
      db?.close();
    }
  }

  /** SQLite's lock on an empty file: the system drops it when the process dies, and the store stays open to backups. */
  #takeLock(): DatabaseSync {
    const path = join(this.directory, "sentinel.lock");
    const lock = new DatabaseSync(path);
    try {
      lock.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
      return lock;
    } catch (error) {
      lock.close();
      if (/locked|busy/.test(messageOf(error))) {
        throw new InputError(
          `${this.directory} is in use by another Sentinel process. Stop it, or give each its own artifact_store.`,
        );
      }
      if (!isCorruption(error)) throw error;
      truncateSync(path);
      return this.#takeLock();
    }
  }
}
