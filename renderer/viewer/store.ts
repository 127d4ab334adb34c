import { create } from 'zustand';
import type { Citation, CitedFigure, DocumentInfo } from '../../core/app/api.ts';

export interface Place {
  documentId: number;
  name: string;
  page: number;
  citation?: Citation;
  figure?: CitedFigure;
}

export const useViewer = create<{ place?: Place }>(() => ({}));

export function openCitation(citation: Citation): void {
  const { documentId, name, page } = citation;
  useViewer.setState({ place: { documentId, name, page, citation } });
}

export function openFigure(figure: CitedFigure): void {
  const { documentId, name, page } = figure;
  useViewer.setState({ place: { documentId, name, page, figure } });
}

export function openDocument({ id, name }: DocumentInfo): void {
  useViewer.setState({ place: { documentId: id, name, page: 1 } });
}

export function turnTo(page: number): void {
  useViewer.setState(({ place }) => ({ place: place && { ...place, page } }));
}

export function closeViewer(): void {
  useViewer.setState({ place: undefined });
}
