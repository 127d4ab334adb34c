import type { PDFDocumentProxy } from 'pdfjs-dist';
import { useEffect, useEffectEvent, useRef, useState } from 'react';
import { messageOf } from '../ui/format.ts';
import { marksOf, typedText } from './boxes.ts';
import { drawPage, openPdf } from './pdf.ts';
import { type DrawnPageProps, Sheet } from './Sheet.tsx';
import './pdf-page.css';

function explain(error: unknown): string {
  if (error instanceof Error && error.name === 'PasswordException') {
    return 'This PDF is locked, so its pages cannot be drawn.';
  }
  return `The page could not be drawn (${messageOf(error)}).`;
}

export default function PdfPage({ documentId, page, passage, zoom, onUnavailable }: DrawnPageProps) {
  const sheet = useRef<HTMLDivElement>(null);
  const [pdf, setPdf] = useState<PDFDocumentProxy>();
  const [room, setRoom] = useState(0);
  const [drawn, setDrawn] = useState<{ page: number }>();
  const giveUp = useEffectEvent(onUnavailable);
  const { start, end } = passage ?? {};

  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => setRoom(Math.floor(entry?.contentRect.width ?? 0)));
    const desk = sheet.current?.closest('.viewer-desk');
    if (desk) observer.observe(desk);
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
    const highlight = start === undefined || end === undefined ? undefined : { start, end, pageText: typedText(page) };
    const boxed = marksOf(page, highlight).length > 0;
    drawPage(pdf, element, { page: page.page, width: room * zoom, highlight, signal }).then(
      (placed) =>
        placed || boxed ? setDrawn({ page: page.page }) : giveUp('The passage could not be placed on the drawn page.'),
      (error) => signal.aborted || giveUp(explain(error)),
    );
    return () => controller.abort();
  }, [pdf, page, start, end, room, zoom]);

  return (
    <Sheet page={page} passage={passage} drawing={drawn?.page === page.page ? drawn : undefined}>
      <div ref={sheet} className="pdf-page" />
    </Sheet>
  );
}
