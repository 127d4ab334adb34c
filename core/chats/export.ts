import type { Citation } from '../answer/answer.ts';
import { unsupportedSentences } from '../answer/cite/citations.ts';
import type { ChatStore } from './chat-store.ts';
import { plainLine, quoteMarkdown } from './inert-markdown.ts';
import type { ChatExport, ExportFormat, Turn } from './types.ts';

/** Even at four bytes each, they fit the 255 of a file's name. */
const NAME_LENGTH = 60;
const WINDOWS_DEVICE = /^(?:con|prn|aux|nul|(?:com|lpt)[\d¹²³])(?= *(?:\.|$))/i;
const RATINGS = { up: 'Rated as a good answer.', down: 'Rated as a bad answer.' };

/** A name that every system takes as that of one plain file. */
export function safeFileName(title: string, extension: string): string {
  const words = title.replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}<>:"/\\|?*\s]+/gu, ' ').replace(/^[\s.~-]+/, '');
  const name = [...words].slice(0, NAME_LENGTH).join('');
  return `${name.replace(WINDOWS_DEVICE, '$&_').replace(/[\s.]+$/, '') || 'Chat'}.${extension}`;
}

function sourceLine({ number, name, page, quote }: Citation): string {
  const words = quote ? `“${plainLine(quote)}”` : 'the quote was removed with its document';
  return `- \\[${number}\\] ${plainLine(name)}, page ${page}: ${words}`;
}

function turnSections({ question, status, answer, failure, rating }: Turn): (string | false | undefined)[] {
  const { text, reasoning, citations, notes, model } = answer;
  const remarks = [
    model && `Written by ${model.name}.`,
    answer.answeredBy === 'reader' && 'Quoted by the reader.',
    answer.isUnsearched && 'Answered without your documents.',
    ...unsupportedSentences(answer).map((sentence) => `Unsupported: “${sentence}”`),
    status === 'running' && 'Not finished.',
    status === 'stopped' && 'Stopped.',
    failure && `Failed: ${failure.message}`,
    ...notes,
    rating && RATINGS[rating],
  ].filter((remark) => typeof remark === 'string');
  return [
    `## Question\n\n${quoteMarkdown(question)}`,
    reasoning && `## Reasoning\n\n${quoteMarkdown(reasoning)}`,
    '## Answer',
    quoteMarkdown(text),
    citations.length > 0 && `### Sources\n\n${citations.map(sourceLine).join('\n')}`,
    answer.figures &&
      `### Figures\n\n${answer.figures.map(({ name, page }) => `- ${plainLine(name)}, page ${page}`).join('\n')}`,
    remarks.length > 0 && `Notes: ${plainLine(remarks.join(' '))}`,
  ];
}

function toMarkdown(store: ChatStore, chatId: number): string {
  const system = store.preset(chatId)?.system.trim();
  const sections = [
    `# ${plainLine(store.get(chatId).title)}`,
    system && `## System prompt\n\n${quoteMarkdown(system)}`,
    ...store.turns(chatId, true).flatMap(turnSections),
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}

function toJson(store: ChatStore, chatId: number): string {
  const { title, updatedAt } = store.get(chatId);
  const turns = store
    .allTurns(chatId)
    .map(({ id, parentId, createdAt, question, status, answer, failure, rating, correction }) => ({
      id,
      parentId: parentId ?? null,
      askedAt: new Date(createdAt),
      question,
      status,
      reasoning: answer.reasoning,
      answer: answer.text,
      abstained: answer.abstained,
      citations: answer.citations.map(({ number, file, name, page, quote }) => ({ number, file, name, page, quote })),
      figures: answer.figures?.map(({ file, name, page, seen }) => ({ file, name, page, seen })),
      model: answer.model?.name,
      answeredBy: answer.answeredBy,
      unsupported: answer.unsupportedRanges && unsupportedSentences(answer),
      notes: answer.notes,
      failure,
      rating,
      correction,
    }));
  const shown = store.turns(chatId, true).map(({ id }) => id);
  const chat = { version: 1, title, updatedAt: new Date(updatedAt), preset: store.preset(chatId), shown, turns };
  return `${JSON.stringify(chat, undefined, 2)}\n`;
}

/** Markdown holds the shown path, and JSON every branch. */
export function exportChat(store: ChatStore, chatId: number, format: ExportFormat): ChatExport {
  const [write, extension] = format === 'json' ? [toJson, 'json'] : [toMarkdown, 'md'];
  return { fileName: safeFileName(store.get(chatId).title, extension), text: write(store, chatId) };
}
