// Reads AMR graphs in PENMAN notation, and finds each node's words in the sentence. The edges are dropped.
import { CarrelError } from '../../../base/errors.ts';

interface GraphNode {
  variable: string;
  concept: string;
  roles: [role: string, value: GraphNode | string][];
}

export interface Graph {
  sentence: string;
  root: GraphNode;
  /** By variable, the parser's log-probability of each token of the concept. */
  logChances: Record<string, number[]>;
}

export interface Label {
  /** Its words. */
  text: string;
  kind: 'word' | 'name' | 'date' | 'number' | 'negation';
  variable?: string;
}

const DEEPEST = 200;
const TOKEN = /^[ \t]*#.*|"(?:[^"\\\n]|\\.)*"|[()/]|[^\s()/"]+|"/gm;
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

export function parsePenman(text: string): Graph[] {
  const tokens = [...text.matchAll(TOKEN)];
  let at = 0;
  const fail = (problem: string): never => {
    const line = text.slice(0, (tokens[at] ?? tokens.at(-1))?.index).split('\n').length;
    throw new CarrelError('invalid-input', `The graphs are not valid PENMAN. Line ${line}: ${problem}.`);
  };
  const take = (pattern: RegExp, what: string): string => {
    const token = tokens[at]?.[0] ?? '';
    if (!pattern.test(token)) fail(`${what} is missing`);
    at++;
    return token.replace(/~(?:[a-z]\.?)?[\d,]+$/, '');
  };

  function node(depth: number): GraphNode {
    if (depth > DEEPEST) fail(`it is nested more than ${DEEPEST} deep`);
    take(/^\($/, 'an opening bracket');
    const variable = take(/^[^()/:"]/, 'a variable');
    take(/^\/$/, 'a slash');
    const concept = take(/^[^()/:]/, 'a concept');
    const roles: GraphNode['roles'] = [];
    while (tokens[at]?.[0] !== ')') {
      const role = take(/^:/, 'a role or a closing bracket');
      roles.push([
        role,
        tokens[at]?.[0] === '(' ? node(depth + 1) : take(/^[^()/:"]|^".*"$/, 'a value').replace(/^"|"$/g, ''),
      ]);
      // An alignment after a quoted value stands alone.
      if (tokens[at]?.[0].startsWith('~')) at++;
    }
    at++;
    return { variable, concept, roles };
  }

  const graphs: Graph[] = [];
  while (at < tokens.length) {
    let comments = '';
    for (; tokens[at]?.[0].trimStart().startsWith('#'); at++) comments += `${tokens[at]?.[0]}\n`;
    if (at === tokens.length) break;
    const field = (name: string): string =>
      new RegExp(`::${name} (.*?)(?: ::|$)`, 'm').exec(comments)?.[1]?.trim() ?? '';
    if (tokens[at]?.[0] === '(' && !field('snt')) fail('the graph has no "# ::snt" line with its sentence');
    const given = [...field('logprobs').matchAll(/(\S+)=(\S+)/g)];
    const logChances = Object.fromEntries(given.map(([, name, list = '']) => [name, list.split(',').map(Number)]));
    if (
      Object.values(logChances)
        .flat()
        .some((value) => !Number.isFinite(value) || Number(value) > 0)
    )
      fail('"::logprobs" has a value that is no log-probability');
    graphs.push({ sentence: field('snt'), logChances, root: node(0) });
  }
  return graphs;
}

export function labelsOf({ variable, concept, roles }: GraphNode): Label[] {
  const constants = roles.flatMap(([role, value]) => (typeof value === 'string' ? { role, value } : []));
  const given = (name: string): string | undefined => constants.find(({ role }) => role === name)?.value;
  const below = roles.flatMap(([, value]) => (typeof value === 'string' ? [] : labelsOf(value)));
  if (concept === 'name') {
    const parts = constants.filter(({ role }) => /^:op\d+$/.test(role));
    parts.sort((a, b) => Number(a.role.slice(3)) - Number(b.role.slice(3)));
    return [{ text: parts.map(({ value }) => value).join(' '), kind: 'name', variable }, ...below];
  }
  if (concept === 'date-entity') {
    const text = [given(':day'), MONTHS[Number(given(':month')) - 1], given(':year')].filter(Boolean).join(' ');
    return [{ text, kind: 'date', variable }, ...below];
  }
  const own = constants.flatMap(({ role, value }): Label[] => {
    if (role === ':polarity' && value === '-') return [{ text: 'not', kind: 'negation', variable }];
    return /^-?\d/.test(value) ? [{ text: value, kind: 'number', variable }] : [];
  });
  return [{ text: concept.replace(/-\d+$/, '').replaceAll('-', ' '), kind: 'word', variable }, ...own, ...below];
}
