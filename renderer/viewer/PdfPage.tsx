import type { PDFDocumentProxy } from 'pdfjs-dist';
import { useEffect, useEffectEvent, useRef, useState } from 'react';
import type { Page } from '../../core/api.ts';
import { messageOf } from '../ui/format.ts';
import type { Span } from './locate.ts';
import { drawPage, openPdf } from './pdf.ts';
import { reveal } from './reveal.ts';
import './pdf-page.css';

interface Props {
  documentId: number;
  page: Page;
  passage?: Span;
  /** 1 fits the page to the viewer's width. */
  zoom: number;
  onUnavailable(reason: string): void;
}

function explain(error: unknown): string {
  if (error instanceof Error && error.name === 'PasswordException') {
    return 'This PDF is locked, so its pages cannot be drawn.';
  }
  return `The page could not be drawn (${messageOf(error)}).`;
}

export default function PdfPage({ documentId, page, passage, zoom, onUnavailable }: Props) {
  const sheet = useRef<HTMLDivElement>(null);
  const [pdf, setPdf] = useState<PDFDocumentProxy>();
  const [room, setRoom] = useState(0);
  const giveUp = useEffectEvent(onUnavailable);
  const { start, end } = passage ?? {};

  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => setRoom(Math.floor(entry?.contentRect.width ?? 0)));
    if (sheet.current?.parentElement) observer.observe(sheet.current.parentElement);
    return () => observer.disconnect();
  }, []);

  useEffect(() => {
    const controller = new AbortController();
    openPdf(documentId, controller.signal).then(setPdf, (error) => {
      if (!controller.signal.aborted) giveUp(explain(error));
    });
    return () => controller.abort();
  }, [documentId]);

  useEffect(() => {
    const element = sheet.current;
    if (!pdf || !element || room === 0) return;
    const controller = new AbortController();
    const { signal } = controller;
    const highlight = start === undefined || end === undefined ? undefined : { start, end, pageText: page.text };
    drawPage(pdf, element, { page: page.page, width: room * zoom, highlight, signal }).then(
      (placed) => (placed ? reveal(element) : giveUp('The passage could not be placed on the drawn page.')),
      (error) => signal.aborted || giveUp(explain(error)),
    );
    return () => controller.abort();
  }, [pdf, page, start, end, room, zoom]);

  return <div ref={sheet} className="pdf-page" />;
}
