/** A draw of standard Gumbel noise for each token. */
export type Noise = (token: number) => number;

function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

/**
 * Gumbel noise for each token at one position. It depends on nothing but its keys, so a token's draw is the same
 * however the passes were cut, and a drafter can know it in advance.
 */
export function gumbelNoise(seed: number, position: number): Noise {
  const first = mix(mix(mix(Math.floor(seed / 2 ** 32) + 0x9e3779b9) ^ seed) + position);
  const second = mix(first + 0x7f4a7c15);
  return (token) => {
    const uniform = ((mix(mix(token ^ first) + second) >>> 0) + 0.5) / 2 ** 32;
    return -Math.log(-Math.log(uniform));
  };
}
