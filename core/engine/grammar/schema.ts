// What Carrel reads of a JSON Schema, and how two that must both hold become one.
import { unescape as unescapeUri } from 'node:querystring';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { badFormat } from './gbnf.ts';

const TYPES = ['object', 'array', 'string', 'number', 'integer', 'boolean', 'null'] as const;
export type JsonType = (typeof TYPES)[number];

const type = z.enum(TYPES);
const count = z.int().min(0);
const schemas = z.array(z.unknown());

/** Keywords that are not here or in `UNSUPPORTED` only describe a value, as `title` does. */
const keywordsSchema = z
  .object({
    $ref: z.string(),
    allOf: schemas,
    anyOf: schemas,
    oneOf: schemas,
    type: z.preprocess((given) => [given].flat(), z.array(type)),
    nullable: z.boolean(),
    enum: z.array(z.unknown()),
    const: z.unknown(),
    properties: z.record(z.string(), z.unknown()),
    required: z.array(z.string()),
    additionalProperties: z.unknown(),
    items: z.unknown(),
    prefixItems: schemas,
    minItems: count,
    maxItems: count,
    minLength: count,
    maxLength: count,
    pattern: z.string(),
    format: z.string(),
    minimum: z.number(),
    maximum: z.number(),
    exclusiveMinimum: z.number(),
    exclusiveMaximum: z.number(),
  })
  .partial();
export type Keywords = z.infer<typeof keywordsSchema>;

const UNSUPPORTED = `not if contains uniqueItems multipleOf minProperties maxProperties patternProperties propertyNames
  dependencies dependentRequired dependentSchemas unevaluatedItems additionalItems $dynamicRef $recursiveRef`.split(
  /\s+/,
);
/** Values with which those demand nothing. */
const HARMLESS: Record<string, unknown> = { uniqueItems: false, minProperties: 0, propertyNames: { type: 'string' } };

export function readKeywords(schema: unknown, unenforced: Set<string>): Keywords {
  if (typeof schema === 'boolean') return schema ? {} : { type: [] };
  const { data, error } = keywordsSchema.safeParse(schema);
  if (error) {
    const [keyword] = error.issues[0]?.path ?? [];
    throw badFormat(keyword ? `The schema has an invalid "${String(keyword)}".` : 'A schema must be an object.');
  }
  for (const [name, value] of Object.entries(schema as object)) {
    if (UNSUPPORTED.includes(name) && !isDeepStrictEqual(value, HARMLESS[name])) unenforced.add(name);
  }
  const { const: only, nullable, ...keywords } = data;
  if (nullable) keywords.type?.push('null');
  // Older drafts write a tuple as a list of `items`.
  if (Array.isArray(keywords.items)) [keywords.prefixItems, keywords.items] = [keywords.items, true];
  return only === undefined ? keywords : both(keywords, { enum: [only] }, unenforced);
}

export function resolveReference(root: unknown, reference: string): unknown {
  if (!/^#(\/|$)/.test(reference)) throw badFormat(`Only a "$ref" within the schema is supported, not ${reference}.`);
  let found = root;
  for (const part of reference.split('/').slice(1)) {
    const name = unescapeUri(part).replaceAll('~1', '/').replaceAll('~0', '~');
    if (!found || !Object.hasOwn(found, name)) throw badFormat(`The "$ref" ${reference} leads nowhere.`);
    found = (found as Record<string, unknown>)[name];
  }
  return found;
}

export function typeOf(value: unknown): JsonType {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  return Number.isInteger(value) ? 'integer' : (typeof value as JsonType);
}

export const admits = (types: JsonType[] | undefined, type: JsonType): boolean =>
  !types || types.includes(type) || (type === 'integer' && types.includes('number'));

/** Where `type` is left out, the other keywords show what is meant. */
export function typesOf(keywords: Keywords): readonly JsonType[] {
  if (keywords.type) return keywords.type;
  if (keywords.properties || keywords.required) return ['object'];
  return keywords.items || keywords.prefixItems ? ['array'] : TYPES.filter((each) => each !== 'integer');
}

export const propertyOf = ({ properties = {}, additionalProperties = true }: Keywords, name: string): unknown =>
  Object.hasOwn(properties, name) ? properties[name] : additionalProperties;

export const itemOf = ({ prefixItems = [], items = true }: Keywords, index: number): unknown =>
  prefixItems[index] ?? items;

const all = (a: unknown = true, b: unknown = true): unknown => (a === true ? b : b === true ? a : { allOf: [a, b] });

/** Neither may have a `$ref`, `allOf`, `anyOf` or `oneOf`. */
export function both(a: Keywords, b: Keywords, unenforced: Set<string>): Keywords {
  const joined = { ...a, ...b };
  for (const name of ['minItems', 'minLength', 'minimum', 'exclusiveMinimum'] as const) {
    if (a[name] !== undefined && b[name] !== undefined) joined[name] = Math.max(a[name], b[name]);
  }
  for (const name of ['maxItems', 'maxLength', 'maximum', 'exclusiveMaximum'] as const) {
    if (a[name] !== undefined && b[name] !== undefined) joined[name] = Math.min(a[name], b[name]);
  }
  if (a.pattern && b.pattern && a.pattern !== b.pattern) unenforced.add('pattern (two for one value)');
  if (a.type && b.type) joined.type = TYPES.filter((each) => admits(a.type, each) && admits(b.type, each));
  if (a.enum && b.enum) {
    const others = new Set(b.enum.map((value) => JSON.stringify(value)));
    joined.enum = a.enum.filter((value) => others.has(JSON.stringify(value)));
  }
  if (a.required && b.required) joined.required = [...new Set([...a.required, ...b.required])];
  if (joined.properties) {
    const names = Object.keys({ ...a.properties, ...b.properties });
    joined.properties = Object.fromEntries(names.map((name) => [name, all(propertyOf(a, name), propertyOf(b, name))]));
  }
  if (joined.prefixItems) {
    const length = Math.max(a.prefixItems?.length ?? 0, b.prefixItems?.length ?? 0);
    joined.prefixItems = Array.from({ length }, (_, index) => all(itemOf(a, index), itemOf(b, index)));
  }
  for (const name of ['additionalProperties', 'items'] as const) {
    if (name in joined) joined[name] = all(a[name], b[name]);
  }
  return joined;
}
