import { InputError } from "../runtime/errors.ts";

/** One column of a CSV, below its header. Cells are trimmed. */
export interface Column {
  name: string;
  cells: readonly string[];
  /** The line of each cell in the file, from 1. */
  lines: readonly number[];
}

/** An error about one cell; `problem` follows its quoted text. */
export function cellError(column: Column, row: number, problem: string): InputError {
  const cell = JSON.stringify(column.cells[row].slice(0, 60));
  return new InputError(`line ${column.lines[row]}, column ${JSON.stringify(column.name)}: ${cell} ${problem}`);
}
