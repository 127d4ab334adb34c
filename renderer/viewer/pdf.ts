import { getDocument, type PDFDocumentProxy, PDFWorker, TextLayer } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { request } from '../client/client.ts';
import { locateInItems, type Span } from './locate.ts';

/** Keeps a huge or zoomed page within what a canvas can hold. */
const MOST_PIXELS = 16_000_000;

const asset = (path: string) => new URL(`pdfjs/${path}`, document.baseURI).href;

/** Each document has its own worker, which ends with `signal`, so that a PDF that hangs costs only its own view. */
export async function openPdf(documentId: number, signal: AbortSignal): Promise<PDFDocumentProxy> {
  const bytes = await request('library.original', { documentId });
  signal.throwIfAborted();
  const port = new Worker(asset('worker.js'), { type: 'module' });
  const task = getDocument({
    data: new Uint8Array(bytes),
    worker: PDFWorker.create({ port }),
    cMapUrl: asset('cmaps/'),
    iccUrl: asset('iccs/'),
    standardFontDataUrl: asset('standard_fonts/'),
    wasmUrl: asset('wasm/'),
  });
  signal.addEventListener('abort', () => {
    const patience = new Promise((resolve) => setTimeout(resolve, 1000));
    void Promise.race([task.destroy(), patience]).finally(() => port.terminate());
  });
  return new Promise((resolve, reject) => {
    port.addEventListener('error', () => reject(new Error('The PDF worker did not start.')));
    task.promise.then(resolve, reject);
  });
}

interface Drawing {
  page: number;
  width: number;
  highlight?: Span & { pageText: string };
  signal: AbortSignal;
}

/** Draws a page into `sheet`, with selectable text over it. Tells whether the highlight, if any, was placed. */
export async function drawPage(pdf: PDFDocumentProxy, sheet: HTMLElement, drawing: Drawing): Promise<boolean> {
  const { width, highlight, signal } = drawing;
  const page = await pdf.getPage(drawing.page);
  signal.throwIfAborted();
  const viewport = page.getViewport({ scale: width / page.getViewport({ scale: 1 }).width });
  const density = Math.min(Math.max(devicePixelRatio, 2), Math.sqrt(MOST_PIXELS / (viewport.width * viewport.height)));
  const canvas = document.createElement('canvas');
  canvas.width = Math.floor(viewport.width * density);
  canvas.height = Math.floor(viewport.height * density);
  const task = page.render({ canvas, viewport, transform: [density, 0, 0, density, 0, 0] });
  signal.addEventListener('abort', () => task.cancel());

  const container = document.createElement('div');
  container.className = 'pdf-text';
  const layer = new TextLayer({ container, viewport, textContentSource: page.streamTextContent() });
  await Promise.all([task.promise, layer.render()]);
  signal.throwIfAborted();

  sheet.style.width = `${viewport.width}px`;
  sheet.style.height = `${viewport.height}px`;
  sheet.style.setProperty('--total-scale-factor', String(viewport.scale * viewport.userUnit));
  sheet.replaceChildren(canvas, container);
  return !highlight || markPassage(layer, highlight);
}

function markPassage(layer: TextLayer, highlight: Span & { pageText: string }): boolean {
  // pdf.js places each item in percent of the page.
  const topOf = (item: number) => Number.parseFloat(layer.textDivs[item]?.style.top ?? '');
  const inOneRow = (a: number, b: number) => Math.abs(topOf(a) - topOf(b)) < 0.4;
  const parts = locateInItems(layer.textContentItemsStr, highlight.pageText, highlight, inOneRow);
  for (const [item, { start, end }] of parts) {
    const text = layer.textContentItemsStr[item] ?? '';
    const mark = document.createElement('mark');
    mark.textContent = text.slice(start, end);
    layer.textDivs[item]?.replaceChildren(text.slice(0, start), mark, text.slice(end));
  }
  return parts.size > 0;
}
