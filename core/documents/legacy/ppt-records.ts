// The records of a presentation of PowerPoint 97 to 2003, after [MS-PPT].

import { rc4, rc4Keys } from '../locked/rc4.ts';
import { damaged, unsupported } from '../refusals.ts';
import type { Storage } from './compound.ts';
import { wideText } from './wide-text.ts';

export const TYPE = {
  document: 1000,
  slideAtom: 1007,
  environment: 1010,
  slideEntry: 1011,
  objects: 1033,
  drawing: 1036,
  fonts: 2005,
  placeholder: 3011,
  textReference: 3998,
  textHeader: 3999,
  wideText: 4000,
  textStyle: 4001,
  narrowText: 4008,
  numbering: 4012,
  numberings: 4014,
  font: 4023,
  string: 4026,
  linkId: 4051,
  link: 4055,
  footers: 4057,
  linkRange: 4063,
  slideList: 4080,
  action: 4082,
  actionAtom: 4083,
  edit: 4085,
  tags: 5000,
  binaryTag: 5002,
  tagData: 5003,
  comment: 12000,
  canvas: 0xf002,
  group: 0xf003,
  documentInfo: 2000,
  shape: 0xf004,
  options: 0xf00b,
  textBox: 0xf00d,
  childAnchor: 0xf00f,
  anchor: 0xf010,
  shapeData: 0xf011,
  moreOptions: 0xf122,
} as const;

export interface PptRecord {
  type: number;
  instance: number;
  data: Buffer;
}

function recordAt(stream: Buffer, at: number): PptRecord {
  const data = stream.subarray(at + 8, at + 8 + stream.readUInt32LE(at + 4));
  return { type: stream.readUInt16LE(at + 2), instance: stream.readUInt16LE(at) >> 4, data };
}

export function within(parent: PptRecord | undefined, type?: number): PptRecord[] {
  const records: PptRecord[] = [];
  for (let at = 0; parent && at + 8 <= parent.data.length; ) {
    const record = recordAt(parent.data, at);
    if (type === undefined || record.type === type) records.push(record);
    at += 8 + record.data.length;
  }
  return records;
}

/** Follows a path of types, taking the first record of each. */
export function descend(record: PptRecord | undefined, ...path: number[]): PptRecord | undefined {
  return path.reduce((parent, type) => within(parent, type)[0], record);
}

/** What later versions added to a record, where the first would pass over it. */
export function additions(parent: PptRecord | undefined, type: number): PptRecord[] {
  return within(descend(parent, TYPE.tags), TYPE.binaryTag).flatMap((tag) => within(descend(tag, TYPE.tagData), type));
}

export const stringIn = (parent: PptRecord | undefined, instance: number): string =>
  wideText(within(parent, TYPE.string).find((one) => one.instance === instance)?.data);

export interface Presentation {
  document: PptRecord;
  object(id: number): PptRecord | undefined;
}

/** Each save adds to the file, so deleted slides are still in it. Only the list of edits tells which count. */
export function openPresentation(root: Storage, password: string | undefined): Presentation {
  const stream = root.read('PowerPoint Document');
  const last = recordAt(stream, root.read('Current User').readUInt32LE(16));
  if (last.type !== TYPE.edit)
    throw unsupported('a damaged presentation, or one from before PowerPoint 97', 'Save it as PPTX.');
  const places = new Map<number, number>();
  const seen = new Set<number>();
  for (let edit = last; !seen.has(edit.data.readUInt32LE(12)); edit = recordAt(stream, edit.data.readUInt32LE(8))) {
    seen.add(edit.data.readUInt32LE(12));
    const { data } = recordAt(stream, edit.data.readUInt32LE(12));
    for (let at = 0; at + 4 <= data.length; ) {
      const entry = data.readUInt32LE(at);
      at += 4;
      for (let id = entry & 0xfffff, left = entry >>> 20; left > 0; left--, id++, at += 4) {
        if (!places.has(id)) places.set(id, data.readUInt32LE(at));
      }
    }
    if (edit.data.readUInt32LE(8) === 0) break;
  }
  const lock = last.data.length >= 32 ? places.get(last.data.readUInt32LE(28)) : undefined;
  const keys = lock === undefined ? undefined : rc4Keys(recordAt(stream, lock).data, password);
  const object = (id: number): PptRecord | undefined => {
    const at = places.get(id);
    if (at === undefined) return undefined;
    if (!keys) return recordAt(stream, at);
    const length = rc4(keys(id), stream.subarray(at, at + 8)).readUInt32LE(4);
    return recordAt(rc4(keys(id), stream.subarray(at, at + 8 + length)), 0);
  };
  const document = object(last.data.readUInt32LE(16));
  if (document?.type !== TYPE.document) throw damaged('its main part is missing');
  return { document, object };
}
