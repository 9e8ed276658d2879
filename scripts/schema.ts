/** Writes docs/sentinel.schema.json, for editors, from the schema that validates the config. */
import { join } from "node:path";
import { z } from "zod";
import { configSchema } from "../src/config/schema.ts";
import { replaceFile } from "./replace-file.ts";

export const SCHEMA_FILE = join(import.meta.dirname, "../docs/sentinel.schema.json");

export function jsonSchema(): object {
  const schema = z.toJSONSchema(configSchema, {
    target: "draft-7",
    io: "input",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema: node }): void {
      if (zodSchema instanceof z.ZodUnion) {
        // Classes and dates exist in the library alone. Left in, each would be a choice that matches anything.
        const inFiles = zodSchema.options.map(
          (choice) => !(choice instanceof z.ZodCustom || choice instanceof z.ZodDate),
        );
        node.anyOf = node.anyOf?.filter((_, i) => inFiles[i]);
      }
      delete node.readOnly;
    },
  });
  const $schema = { type: "string", description: "Points an editor at this schema." };
  return { title: "Sentinel configuration", ...schema, properties: { $schema, ...schema.properties } };
}

if (import.meta.main) replaceFile(SCHEMA_FILE, `${JSON.stringify(jsonSchema(), null, 2)}\n`);
