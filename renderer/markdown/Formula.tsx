import { useLayoutEffect, useRef } from 'react';

/** `html` is KaTeX's own, in which the text of the formula is escaped. */
export function Formula({ html, display }: { html: string; display: boolean }) {
  const element = useRef<HTMLSpanElement>(null);

  useLayoutEffect(() => {
    const frame = element.current;
    if (!frame) return;
    frame.innerHTML = html;
    for (const styled of frame.querySelectorAll<HTMLElement>('[data-style]')) {
      styled.style.cssText = styled.dataset.style ?? '';
    }
    if (!display) return;
    // Only a formula that has to be scrolled is a stop for Tab.
    const observer = new ResizeObserver(() => {
      if (frame.scrollWidth > frame.clientWidth) frame.tabIndex = 0;
      else frame.removeAttribute('tabindex');
    });
    observer.observe(frame);
    return () => observer.disconnect();
  }, [html, display]);

  return <span ref={element} className="formula" data-display={display} dir="ltr" />;
}
