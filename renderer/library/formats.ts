import {
  BookOpen,
  CalendarDays,
  Captions,
  FileArchive,
  FileCode,
  FileImage,
  FileSpreadsheet,
  FileText,
  Globe,
  type LucideIcon,
  Mail,
  Mails,
  Presentation,
} from 'lucide-react';
import type { DocumentInfo } from '../../core/app/api.ts';

export const DROP_HINT = 'Drop PDFs, Office files, books, web pages, mail, scans or text anywhere in this window.';

/** `part` is what a page is called in that format. */
export const FORMATS: Record<DocumentInfo['format'], { label: string; icon: LucideIcon; part?: string }> = {
  pdf: { label: 'PDF', icon: FileText, part: 'page' },
  markdown: { label: 'Markdown', icon: FileText },
  text: { label: 'Text', icon: FileText },
  docx: { label: 'Word', icon: FileText },
  pptx: { label: 'PowerPoint', icon: Presentation, part: 'slide' },
  xlsx: { label: 'Excel', icon: FileSpreadsheet, part: 'sheet' },
  odt: { label: 'OpenDocument', icon: FileText },
  epub: { label: 'EPUB', icon: BookOpen, part: 'section' },
  rtf: { label: 'Rich text', icon: FileText },
  html: { label: 'Web page', icon: Globe },
  email: { label: 'Email', icon: Mail },
  csv: { label: 'CSV', icon: FileSpreadsheet },
  json: { label: 'JSON', icon: FileCode },
  code: { label: 'Source code', icon: FileCode },
  image: { label: 'Image', icon: FileImage },
  tiff: { label: 'TIFF', icon: FileImage, part: 'page' },
  doc: { label: 'Word', icon: FileText },
  ppt: { label: 'PowerPoint', icon: Presentation, part: 'slide' },
  xls: { label: 'Excel', icon: FileSpreadsheet, part: 'sheet' },
  odp: { label: 'OpenDocument', icon: Presentation, part: 'slide' },
  ods: { label: 'OpenDocument', icon: FileSpreadsheet, part: 'sheet' },
  msg: { label: 'Email', icon: Mail },
  mailbox: { label: 'Mailbox', icon: Mails },
  zip: { label: 'ZIP archive', icon: FileArchive },
  notebook: { label: 'Notebook', icon: FileCode },
  subtitles: { label: 'Subtitles', icon: Captions },
  calendar: { label: 'Calendar', icon: CalendarDays },
};

/** By the scripts that they are used for, which is how someone with a garbled file would look for one. */
export const ENCODINGS: Record<string, string[]> = {
  Unicode: ['UTF-8', 'UTF-16LE', 'UTF-16BE', 'UTF-32LE', 'UTF-32BE'],
  'Western European': ['windows-1252', 'ISO-8859-15', 'macintosh', 'CP850', 'CP437'],
  'Central European': ['windows-1250', 'ISO-8859-2', 'CP852'],
  Cyrillic: ['windows-1251', 'KOI8-R', 'KOI8-U', 'CP866', 'ISO-8859-5'],
  Arabic: ['windows-1256', 'ISO-8859-6'],
  Baltic: ['windows-1257'],
  Chinese: ['GB18030', 'Big5'],
  Greek: ['windows-1253', 'ISO-8859-7'],
  Hebrew: ['windows-1255'],
  Japanese: ['Shift_JIS', 'EUC-JP'],
  Korean: ['EUC-KR'],
  Thai: ['windows-874'],
  Turkish: ['windows-1254'],
  Vietnamese: ['windows-1258'],
};
