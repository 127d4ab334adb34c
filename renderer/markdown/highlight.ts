import type { RootContent } from 'hast';
import { common, createLowlight } from 'lowlight';

export interface Token {
  text: string;
  className?: string;
}

const lowlight = createLowlight(common);

function flatten(node: RootContent, className?: string): Token[] {
  if (node.type === 'text') return [{ text: node.value, className }];
  if (node.type !== 'element') return [];
  const own = [node.properties.className].flat().find((name) => String(name).startsWith('hljs-'));
  return node.children.flatMap((child) => flatten(child, own ? String(own) : className));
}

export function highlight(code: string, language: string): Token[] | undefined {
  if (!lowlight.registered(language)) return undefined;
  return lowlight.highlight(language, code).children.flatMap((node) => flatten(node));
}
