// How a run of Word's text looks, by its own settings and by those of its styles.
import { type Look, shiftOf } from '../runs.ts';
import { symbolFont } from '../symbol-fonts.ts';
import { attribute, child, childrenOf, type Element } from '../text/markup.ts';

/** In half points. Text that is moved less than this is only being lined up. */
const LEAST_SHIFT = 5;

/** A switch that is present is on, unless its value says otherwise. */
export const isOn = (setting: Element | undefined): boolean =>
  setting !== undefined && !/^(?:0|false|off)$/.test(attribute(setting, 'val') ?? '');

/** Holds only what the settings name, so that it can be laid over the look of a style. */
export function lookOf(settings: Element | undefined): Look {
  const look: Look = {};
  for (const setting of childrenOf(settings)) {
    const { name } = setting;
    if (name === 'vanish') look.hidden = isOn(setting);
    else if (name === 'strike' || name === 'dstrike') look.struck ||= isOn(setting);
    else if (name === 'rFonts') {
      const font = attribute(setting, 'ascii') ?? attribute(setting, 'asciiTheme');
      if (font) look.symbols = symbolFont(font);
    } else if (name === 'position') {
      look.shift ??= shiftOf(Math.trunc(Number(attribute(setting, 'val')) / LEAST_SHIFT));
    } else if (name === 'vertAlign') {
      const place = attribute(setting, 'val');
      look.shift = place === 'superscript' ? 'raised' : place === 'subscript' ? 'lowered' : look.shift;
    }
  }
  return look;
}

/** The look that a style gives, after those that it is based on. */
export const lookOfStyles = (styles: Element[]): Look =>
  Object.assign({}, ...styles.toReversed().map((style) => lookOf(child(style, 'rPr'))));
