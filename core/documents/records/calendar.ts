// iCalendar (RFC 5545). Times stay in the zone that the file gives them, and a repeating event is listed once.
import { type Block, oneLine, paragraph, toPage } from '../blocks.ts';
import { titleFromName } from '../clean.ts';
import { checkDepth } from '../limits.ts';
import { CUT_OFF_NOTE } from '../refusals.ts';
import { decodeText } from '../text/encoding.ts';
import { readHtml } from '../text/html.ts';
import type { Parsed, Source } from '../types.ts';

interface Property {
  name: string;
  parameters: string;
  value: string;
}

const ENTRY = /^V(?:EVENT|TODO|JOURNAL)$/;
const DAY_MS = 86_400_000;
const DAYS: Record<string, string> = {
  MO: 'Monday',
  TU: 'Tuesday',
  WE: 'Wednesday',
  TH: 'Thursday',
  FR: 'Friday',
  SA: 'Saturday',
  SU: 'Sunday',
};
const PERIODS: Record<string, string> = {
  SECONDLY: 'second',
  MINUTELY: 'minute',
  HOURLY: 'hour',
  DAILY: 'day',
  WEEKLY: 'week',
  MONTHLY: 'month',
  YEARLY: 'year',
};
const UNITS: Record<string, string> = { W: 'week', D: 'day', H: 'hour', M: 'minute', S: 'second' };

const counted = (count: string, unit = ''): string => `${count} ${unit}${count === '1' ? '' : 's'}`;
const text = ({ value }: Property): string =>
  value.replace(/\\([\\;,:"nN])/g, (_, sign: string) => (/n/i.test(sign) ? '\n' : sign));
const parameter = ({ parameters }: Property, name: string): string | undefined =>
  new RegExp(`;${name}=(?:"([^"]*)"|([^;]*))`, 'i').exec(parameters)?.slice(1).join('');

function moment(value: string, zone?: string): string {
  const [, year, month, day, hour, minute, second, utc] =
    /^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(\d\d)(Z)?)?$/.exec(value.trim()) ?? [];
  if (!year) return value;
  if (!hour) return `${year}-${month}-${day}`;
  return `${year}-${month}-${day} ${hour}:${minute}${second === '00' ? '' : `:${second}`}${utc ? ' UTC' : zone ? ` (${zone})` : ''}`;
}

const moments = (property: Property): string =>
  property.value
    .split(',')
    .map((value) => moment(value, parameter(property, 'TZID')))
    .join(', ');

/** The end of an event of whole days is stored as the day after it. */
function end(property: Property, start: string | undefined): string {
  const next =
    /^\d{8}$/.test(property.value) && property.value !== start ? Date.parse(moment(property.value)) : Number.NaN;
  return Number.isNaN(next) ? moments(property) : new Date(next - DAY_MS).toISOString().slice(0, 10);
}

function person(property: Property): string {
  const [name, address] = [parameter(property, 'CN'), property.value.replace(/^mailto:/i, '')];
  const reply = parameter(property, 'PARTSTAT')?.toLowerCase();
  return `${name && name !== address ? `${name} <${address}>` : address}${reply && reply !== 'needs-action' ? ` (${reply})` : ''}`;
}

function place(count: string): string {
  const size = Math.abs(Number(count));
  const ordinal = `${size}${(Math.floor(size / 10) !== 1 && ['', 'st', 'nd', 'rd'][size % 10]) || 'th'}`;
  return Number(count) > 0 ? `the ${ordinal}` : size === 1 ? 'the last' : `the ${ordinal} last`;
}

function rule({ value }: Property): string {
  const pairs = value
    .toUpperCase()
    .split(';')
    .map((part) => part.split('='));
  const {
    FREQ = '',
    INTERVAL = '1',
    WKST: _,
    BYDAY,
    BYMONTHDAY,
    COUNT,
    UNTIL,
    ...rest
  } = Object.fromEntries(pairs) as Record<string, string | undefined>;
  const period = PERIODS[FREQ] ?? FREQ;
  const days = BYDAY?.split(',').map(
    (day) => `${day.length > 2 ? `${place(day.slice(0, -2))} ` : ''}${DAYS[day.slice(-2)] ?? day}`,
  );
  const parts = [
    `every ${INTERVAL === '1' ? period : counted(INTERVAL, period)}`,
    days && `on ${days.join(', ')}`,
    BYMONTHDAY && `on ${BYMONTHDAY.split(',').map(place).join(', ')} day`,
    ...Object.entries(rest).map(([name, setting]) => setting && `${name === 'BYMONTH' ? 'in month' : name} ${setting}`),
    COUNT && counted(COUNT, 'time'),
    UNTIL && `until ${moment(UNTIL)}`,
  ];
  return parts.filter(Boolean).join(', ');
}

const duration = ({ value }: Property): string =>
  [...value.matchAll(/(\d{1,9})([WDHMS])/g)]
    .filter(([, count]) => Number(count) > 0)
    .map(([, count = '', unit = '']) => counted(count, UNITS[unit]))
    .join(' ');

const FIELDS: [name: string, label: string, show: (property: Property, start: string | undefined) => string][] = [
  ['STATUS', 'Status', ({ value }) => value.toLowerCase()],
  ['DTSTART', 'Starts', moments],
  ['DTEND', 'Ends', end],
  ['DURATION', 'Lasts', duration],
  ['DUE', 'Due', moments],
  ['COMPLETED', 'Completed', moments],
  ['RRULE', 'Repeats', rule],
  ['RDATE', 'Also on', moments],
  ['EXDATE', 'Except on', moments],
  ['RECURRENCE-ID', 'In place of', moments],
  ['LOCATION', 'Location', text],
  ['ORGANIZER', 'Organiser', person],
  ['ATTENDEE', 'Attendees', person],
  ['CATEGORIES', 'Categories', text],
  ['URL', 'Link', text],
  ['COMMENT', 'Comment', text],
];

function entryBlocks(properties: Property[]): Block[] {
  const all = (name: string): Property[] => properties.filter((property) => property.name === name);
  const lines = FIELDS.flatMap(([name, label, show]) => {
    const start = all('DTSTART')[0]?.value;
    const shown = oneLine(
      all(name)
        .map((property) => show(property, start))
        .join(', '),
    );
    return shown ? `${label}: ${shown}` : [];
  });
  const description = all('DESCRIPTION').map(text).join('\n');
  const isHtml = /<(?:br|p|a|b|ul|div|span)[ />]/.test(description);
  return [
    { kind: 'heading', text: all('SUMMARY').map(text).join(' ') || 'Untitled', level: 0 },
    paragraph(lines.join('\n')),
    ...(isHtml ? readHtml(description.replaceAll('\n', '<br>')).blocks : [paragraph(description)]),
  ];
}

/** A colon within quotes belongs to a parameter. */
function toProperty(line: string): Property {
  let colon = 0;
  for (let isQuoted = false; colon < line.length && (isQuoted || line[colon] !== ':'); colon++) {
    if (line[colon] === '"') isQuoted = !isQuoted;
  }
  const [name = ''] = line.slice(0, colon).split(';', 1);
  return { name: name.toUpperCase(), parameters: line.slice(name.length, colon), value: line.slice(colon + 1).trim() };
}

export function parseCalendar({ name: fileName, bytes, encoding: chosen }: Source): Parsed {
  const FOLD = /(?:\r\n?|\n)[ \t]/g;
  const raw = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  // A long line may be folded in the middle of a letter's bytes.
  const joined = raw.includes(0) ? raw : Buffer.from(raw.toString('latin1').replace(FOLD, ''), 'latin1');
  const { text: content, encoding, note } = decodeText(joined, { chosen });
  const open: { kind: string; properties: Property[] }[] = [];
  const entries: Property[][] = [];
  let title = '';
  for (const line of content.replace(FOLD, '').split(/[\r\n]+/)) {
    const property = toProperty(line.trimStart());
    if (property.name === 'BEGIN') {
      const component = { kind: property.value.toUpperCase(), properties: [] };
      checkDepth(open.push(component));
      if (ENTRY.test(component.kind)) entries.push(component.properties);
    } else if (property.name === 'END') open.pop();
    else if (property.name === 'X-WR-CALNAME') title = oneLine(text(property));
    else open.at(-1)?.properties.push(property);
  }
  const notes = [...(note ? [note] : []), ...(open.length > 0 ? [CUT_OFF_NOTE] : [])];
  return { pages: [toPage(entries.flatMap(entryBlocks))], notes, encoding, title: title || titleFromName(fileName) };
}
