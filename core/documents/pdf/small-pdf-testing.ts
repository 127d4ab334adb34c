import { PDFDocument, StandardFonts } from '@cantoo/pdf-lib';

/** Text at a place on an A4 page, in points from its top left corner. */
export interface PlacedText {
  text: string;
  x: number;
  y: number;
  size?: number;
}

/** Builds a PDF. A page given as a string is wrapped to the margins; an empty one has no text. */
export async function buildPdf(
  pages: (string | PlacedText[])[],
  { password }: { password?: string } = {},
): Promise<Uint8Array> {
  const pdf = await PDFDocument.create({ updateMetadata: false });
  const font = await pdf.embedFont(StandardFonts.Helvetica);
  for (const content of pages) {
    const page = pdf.addPage();
    const placed = typeof content === 'string' ? [{ text: content, x: 72, y: 72 }] : content;
    for (const { text, x, y, size = 11 } of placed) {
      const maxWidth = page.getWidth() - x - 72;
      if (text) page.drawText(text, { x, y: page.getHeight() - y, size, font, maxWidth, lineHeight: size * 1.3 });
    }
  }
  if (password) pdf.encrypt({ userPassword: password, ownerPassword: `${password} owner` });
  return pdf.save();
}
