// JSON that fits a schema. Every text of the grammar is valid, though not every valid text is in the grammar:
// properties come in the schema's order, and only those that it names.
import { badFormat, EMPTY, either, LARGEST_COUNT, literal, Rules } from './gbnf.ts';
import { type Bound, numberRule } from './numbers.ts';
import { patternRule } from './pattern.ts';
import {
  admits,
  both,
  itemOf,
  type JsonType,
  type Keywords,
  propertyOf,
  readKeywords,
  resolveReference,
  typeOf,
  typesOf,
} from './schema.ts';

const DEEPEST = 200;
/** Bounded, or a model could fill its reply with spaces. */
const SPACE = '"" | " " | "\\n" [ \\t]{0,24}';
const CHARACTER = String.raw`[^"\\\x00-\x1f] | "\\" (["\\/bfnrt] | "u" ([0-9a-ce-fA-CE-F] [0-9a-fA-F] | [dD] [0-7]) [0-9a-fA-F]{2})`;

const DAY = '(0[1-9]|1[0-2])-(0[1-9]|1\\d|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31';
const DATE = `(\\d{4}-(${DAY})|(\\d\\d(0[48]|[2468][048]|[13579][26])|2000)-02-29)`;
const TIME = '([01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(\\.\\d{1,6})?(Z|[+-]([01]\\d|2[0-3]):[0-5]\\d)';
const OCTET = '(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const FORMATS = new Map([
  ['date', DATE],
  ['time', TIME],
  ['date-time', `${DATE}T${TIME}`],
  ['uuid', '[\\da-f]{8}(-[\\da-f]{4}){3}-[\\da-f]{12}'],
  ['email', '[\\w+-]+(\\.[\\w+-]+)*@([a-z\\d]+(-[a-z\\d]+)*\\.)+[a-z]{2,}'],
  ['ipv4', `${OCTET}(\\.${OCTET}){3}`],
]);

/** The keywords of a schema that its grammar does not enforce. Fails for a schema that is invalid. */
export function unenforcedKeywords(schema: unknown, rules = new Rules(), type?: JsonType): string[] {
  const writer = new JsonWriter(rules, schema);
  writer.write(type);
  return [...writer.unenforced];
}

/** `type` narrows what the schema allows. */
export const jsonRule = (rules: Rules, schema: unknown, type?: JsonType): string =>
  new JsonWriter(rules, schema).write(type);

/** Its methods give a rule, or nothing where no value fits. */
class JsonWriter {
  readonly unenforced = new Set<string>();
  readonly #rules: Rules;
  readonly #root: unknown;
  readonly #space: string;
  readonly #comma: string;
  /** By schema, which is what ends a recursion. */
  readonly #known = new Map<string, string | undefined>();
  #depth = 0;

  constructor(rules: Rules, root: unknown) {
    this.#rules = rules;
    this.#root = root;
    this.#space = rules.add(SPACE);
    this.#comma = `"," ${this.#space}`;
  }

  write(type?: JsonType): string {
    const rule = this.#value(type ? { allOf: [this.#root], type } : this.#root);
    if (!rule) throw badFormat(`No ${type ?? 'value'} fits the schema.`);
    return rule;
  }

  #value(schema: unknown): string | undefined {
    const key = JSON.stringify(schema);
    if (this.#known.has(key)) return this.#known.get(key);
    const name = this.#rules.reserve();
    this.#known.set(key, name);
    const options = this.#deeper(() => this.#cases(schema).flatMap((keywords) => this.#options(keywords)));
    if (options.length > 0) return this.#rules.define(name, options.join(' | '));
    this.#known.set(key, undefined);
    return undefined;
  }

  /** Spells a schema out as alternatives that refer to no other. */
  #cases(schema: unknown): Keywords[] {
    const { $ref, allOf = [], anyOf, oneOf, ...own } = readKeywords(schema, this.unenforced);
    const referred = $ref === undefined ? [] : [resolveReference(this.#root, $ref)];
    const demands = [...[...referred, ...allOf].map((one) => [one]), anyOf, oneOf].filter((each) => each !== undefined);
    return demands.reduce<Keywords[]>(
      (cases, alternatives) => {
        const others = this.#deeper(() => alternatives.flatMap((each) => this.#cases(each)));
        return cases.flatMap((one) => others.map((other) => this.#join(one, other)));
      },
      [own],
    );
  }

  #join(one: Keywords, other: Keywords): Keywords {
    const joined = both(one, other, this.unenforced);
    this.#rules.spend(Object.keys(joined.properties ?? {}).length + (joined.enum?.length ?? 0));
    return joined;
  }

  #options(keywords: Keywords): string[] {
    const listed = keywords.enum?.filter((value) => admits(keywords.type, typeOf(value)));
    if (listed) return listed.map((value) => literal(JSON.stringify(value)));
    return typesOf(keywords).flatMap((type) => {
      if (type === 'object') return this.#object(keywords) ?? [];
      if (type === 'array') return this.#array(keywords) ?? [];
      if (type === 'string') return this.#string(keywords) ?? [];
      if (type === 'boolean') return ['"true"', '"false"'];
      if (type === 'null') return '"null"';
      const { minimum, exclusiveMinimum, maximum, exclusiveMaximum } = keywords;
      return numberRule(type === 'integer', bounds(minimum, exclusiveMinimum), bounds(maximum, exclusiveMaximum)) ?? [];
    });
  }

  #object(keywords: Keywords): string | undefined {
    const required = new Set(keywords.required);
    const names = [...new Set([...Object.keys(keywords.properties ?? {}), ...required])];
    const member = (name: string, value: string): string => `${name} ":" ${this.#space} ${value}`;
    if (names.length === 0) {
      const { properties, additionalProperties = !properties } = keywords;
      const value = this.#value(additionalProperties);
      return this.#enclose('{', value ? this.#list(member(this.#string({}) as string, value), 0) : EMPTY, '}');
    }
    // From the last property back: what may follow a property, and what may open the object.
    let [following, opening] = [EMPTY, EMPTY];
    for (const name of names.toReversed()) {
      const value = this.#value(propertyOf(keywords, name));
      if (!value && required.has(name)) return undefined;
      if (!value) continue;
      const onward = this.#rules.add(`${member(literal(JSON.stringify(name)), value)} ${following}`);
      opening = required.has(name) ? onward : this.#rules.add(`${onward} | ${opening}`);
      following = this.#rules.add(`${this.#comma} ${onward}${required.has(name) ? '' : ` | ${following}`}`);
    }
    return this.#enclose('{', opening, '}');
  }

  #array(keywords: Keywords): string | undefined {
    const { prefixItems = [], maxItems = Number.POSITIVE_INFINITY } = keywords;
    const least = this.#least(keywords, 'minItems');
    if (least > maxItems) return undefined;
    const fixed = Math.min(prefixItems.length, maxItems);
    const item = fixed < maxItems && this.#value(itemOf(keywords, fixed));
    if (!item && least > fixed) return undefined;
    if (fixed === 0) return this.#enclose('[', item ? this.#list(item, least, maxItems) : EMPTY, ']');
    const opening = prefixItems.slice(0, fixed).map((each) => this.#value(each));
    if (opening.includes(undefined)) return undefined;
    const more = item && this.#rules.repeat(`${this.#comma} ${item}`, Math.max(0, least - fixed), maxItems - fixed);
    return this.#enclose('[', `${opening.join(` ${this.#comma} `)} ${more || EMPTY}`, ']');
  }

  #string(keywords: Keywords): string | undefined {
    const { pattern, format = '', maxLength } = keywords;
    const least = this.#least(keywords, 'minLength');
    if (maxLength !== undefined && least > maxLength) return undefined;
    const source = pattern ?? (FORMATS.has(format) ? `^${FORMATS.get(format)}$` : undefined);
    const shaped = source && patternRule(this.#rules, source);
    if (source && !shaped) this.unenforced.add(`pattern (${source.slice(0, 60)})`);
    if (shaped && (least > 0 || maxLength !== undefined)) {
      this.unenforced.add(`${least > 0 ? 'minLength' : 'maxLength'} (beside a pattern or format)`);
    }
    return `"\\"" ${shaped || this.#rules.repeat(CHARACTER, least, maxLength)} "\\""`;
  }

  #list(item: string, least: number, most = Number.POSITIVE_INFINITY): string {
    const some = `${item} ${this.#rules.repeat(`${this.#comma} ${item}`, Math.max(0, least - 1), most - 1)}`;
    return least > 0 ? some : either([EMPTY, some]);
  }

  #enclose(open: string, inside: string, close: string): string {
    return `"${open}" ${this.#space} ${inside} ${this.#space} "${close}"`;
  }

  #least(keywords: Keywords, name: 'minItems' | 'minLength'): number {
    const least = keywords[name] ?? 0;
    if (least > LARGEST_COUNT) this.unenforced.add(`${name} (above ${LARGEST_COUNT})`);
    return Math.min(least, LARGEST_COUNT);
  }

  #deeper<Result>(work: () => Result): Result {
    if (++this.#depth > DEEPEST) throw badFormat('The schema is nested too deeply, or is defined only by itself.');
    const result = work();
    this.#depth--;
    return result;
  }
}

function bounds(inclusive: number | undefined, exclusive: number | undefined): Bound[] {
  return [inclusive, exclusive].flatMap((value, index) =>
    value === undefined ? [] : { value, exclusive: index === 1 },
  );
}
