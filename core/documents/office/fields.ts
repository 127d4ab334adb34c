// Word's fields, which DOCX and RTF share: links, signs and the controls of a form.
import { type Runs, tick } from '../runs.ts';
import { fromSymbolFont, symbolFont } from '../symbol-fonts.ts';
import { attribute, child, childrenOf, type Element, textOf } from '../text/markup.ts';
import { isOn } from './docx-looks.ts';

export function linkOfField(instruction: string): string | undefined {
  return /^\s*HYPERLINK\s+"?([^"\s]+)/i.exec(instruction)?.[1];
}

/** The sign with a code in a font. */
export function signOf(code: number, fontName: string | undefined): string {
  if (!(code > 0 && code <= 0xffff)) return '';
  const font = symbolFont(fontName);
  return font ? fromSymbolFont(String.fromCharCode(0xf000 | (code & 0xff)), font) : String.fromCharCode(code);
}

/** What a SYMBOL field draws; nothing for any other. */
export function signOfField(instruction: string): string {
  const code = /^\s*SYMBOL\s+(\w+)/i.exec(instruction)?.[1];
  const font = code && /\\f\s+(?:"([^"]+)"|(\S+))/.exec(instruction);
  return font ? signOf(Number(code), font[1] ?? font[2]) : signOf(Number(code), undefined);
}

/** The tick or the choice in an `ffData` element. */
function formValue(data: Element | undefined): string {
  const box = child(data, 'checkBox');
  if (box) return tick(isOn(child(box, 'checked') ?? child(box, 'default')));
  const list = child(data, 'ddList');
  const chosen = Number(attribute(child(list, 'result') ?? child(list, 'default'), 'val') ?? 0);
  return attribute(childrenOf(list, 'listEntry')[chosen], 'val') ?? '';
}

/** One that has begun and not ended. */
export interface OpenField {
  instruction: string;
  hasResult?: boolean;
}

/** Takes a `fldChar` or an `instrText`. A field is spread over runs: its beginning, instruction, result and end. */
export function readField(element: Element, fields: OpenField[], runs: Runs): void {
  const stage = attribute(element, 'fldCharType');
  const field = fields.at(-1);
  if (stage === 'begin') {
    fields.push({ instruction: '' });
    runs.add(formValue(child(element, 'ffData')));
  } else if (!field) return;
  else if (!stage) field.instruction += textOf(element);
  else if (stage === 'separate') {
    field.hasResult = true;
    if (linkOfField(field.instruction)) runs.startLink();
  } else {
    fields.pop();
    const address = linkOfField(field.instruction);
    if (address) runs.endLink(address);
    else if (!field.hasResult) runs.add(signOfField(field.instruction));
  }
}
