import { useLayoutEffect, useRef } from 'react';

/** `html` is KaTeX's own, in which the text of the formula is escaped. */
export function Formula({ html, display }: { html: string; display: boolean }) {
  const element = useRef<HTMLSpanElement>(null);

  useLayoutEffect(() => {
    if (!element.current) return;
    element.current.innerHTML = html;
    for (const styled of element.current.querySelectorAll<HTMLElement>('[data-style]')) {
      styled.style.cssText = styled.dataset.style ?? '';
    }
  }, [html]);

  return <span ref={element} className="formula" data-display={display} dir="ltr" />;
}
