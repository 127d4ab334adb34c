import { type CharRange, charClass, codeOf, EMPTY, literal, type Rules } from './gbnf.ts';

export interface Marker {
  text: string;
  /** It counts only where the text begins, white space aside. */
  opensOnly?: boolean;
  /** The rule for all that follows it. */
  rest: string;
}

/**
 * Any text, up to the first marker. There is a rule for each part of a marker that may just have been written, so a
 * marker is noticed however it is cut into tokens.
 */
export function freeText(rules: Rules, markers: Marker[], mayEnd: boolean): string {
  const alphabet = [...new Set(markers.flatMap(({ text }) => [...text]).concat(' ', '\n'))];
  const ranges = alphabet.map((char): CharRange => [codeOf(char), codeOf(char)]);
  const states = new Map<string, string>();

  function after(written: string, isOpening: boolean): string {
    const possible = markers.filter(({ text, opensOnly }) => (isOpening || !opensOnly) && text.startsWith(written));
    const whole = possible.find(({ text }) => text === written);
    if (whole) return whole.rest;
    if (possible.length > 0 || !written) return state(written, isOpening);
    return after([...written].slice(1).join(''), isOpening && !written.trim());
  }

  function state(written: string, isOpening: boolean): string {
    const key = `${isOpening} ${written}`;
    const known = states.get(key);
    if (known) return known;
    const name = rules.reserve();
    states.set(key, name);
    const elsewhere = state('', false);
    const next = alphabet.map((char) => after(written + char, isOpening));
    const leadsOn = (_: unknown, index: number): boolean => next[index] !== elsewhere;
    const steps = alphabet.map((char, index) => `${literal(char)} ${next[index]}`).filter(leadsOn);
    const other = steps.length > 0 ? charClass(ranges.filter(leadsOn), true) : '.';
    return rules.define(name, [...steps, `${other} ${elsewhere}`, ...(mayEnd ? [EMPTY] : [])].join(' | '));
  }

  return state('', true);
}
