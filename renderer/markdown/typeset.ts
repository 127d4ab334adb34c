import katex from 'katex';

/** About fifteen fractions within each other. Much deeper HTML stalls the browser's layout. */
const DEEPEST = 120;

function isTooDeep(html: string): boolean {
  let depth = 0;
  return html.matchAll(/<(\/?)span/g).some(([, closes]) => {
    depth += closes ? -1 : 1;
    return depth > DEEPEST;
  });
}

/** KaTeX's HTML, or nothing for TeX that it cannot read. */
export function typeset(tex: string, displayMode: boolean): string | undefined {
  try {
    // Untrusted TeX gets no links, images or attributes of its own.
    const html = katex.renderToString(tex, {
      displayMode,
      trust: false,
      strict: 'ignore',
      maxSize: 20,
      maxExpand: 500,
    });
    if (isTooDeep(html)) return undefined;
    // The content policy forbids style attributes, so the window sets these through the object model.
    return html.replaceAll(' style="', ' data-style="');
  } catch {
    return undefined;
  }
}
