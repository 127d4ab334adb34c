import { createCanvas } from '@napi-rs/canvas';
import { expect, test } from 'vitest';
import { PHOTO, photograph } from '../pdf/testing.ts';
import { parseImage } from './image.ts';

const NOTE = 'Meet me at the old lighthouse.';
const note = (rotation) => photograph([{ text: NOTE, x: 40, y: 60, size: 14 }], rotation);
const parse = (bytes) => parseImage({ name: 'image', bytes });

test('a sideways picture is read, and its boxes lie where the picture shows the words', async () => {
  const [page] = (await parse((await note(90)).toBuffer('image/png'))).pages;
  expect(page.text).toBe(NOTE);
  expect(page.words[0].box[0]).toBeCloseTo(1 - 60 / PHOTO.height);
  expect(page.words[0].box[1]).toBeCloseTo(40 / PHOTO.width);
});

test('the boxes of a photo follow its EXIF orientation', async () => {
  const jpeg = (await note(270)).toBuffer('image/jpeg');
  const turnClockwise = Buffer.from('ffe100224578696600004d4d002a00000008000101120003000000010006000000000000', 'hex');
  const [page] = (await parse(Buffer.concat([jpeg.subarray(0, 2), turnClockwise, jpeg.subarray(2)]))).pages;
  expect(page.text).toBe(NOTE);
  expect(page.words[0].box[0]).toBeCloseTo(40 / PHOTO.width);
  expect(page.words[0].box[3]).toBeCloseTo(60 / PHOTO.height);
});

test('a photographed table keeps its cells, in shadow too', async () => {
  const rows = [
    ['Item', 'Origin', 'Price'],
    ['Coffee', 'Kenya', '350'],
    ['Cocoa', 'Ghana', '125'],
  ];
  const canvas = await photograph(
    rows.flatMap((row, y) => row.map((text, x) => ({ text, x: 40 + 120 * x, y: 50 + 22 * y, size: 13 }))),
  );
  const context = canvas.getContext('2d');
  const shadow = context.createLinearGradient(0, 0, canvas.width, 0);
  shadow.addColorStop(0, '#0000');
  shadow.addColorStop(1, '#000a');
  context.fillStyle = shadow;
  context.fillRect(0, 0, canvas.width, canvas.height);
  const [page] = (await parse(canvas.toBuffer('image/jpeg'))).pages;
  expect(page.text).toBe(rows.map((row) => row.join(' | ')).join('\n'));
});

test('an image that is empty, cut short, mislabelled or huge is refused with its reason', async () => {
  const canvas = createCanvas(60, 60);
  const [png, jpeg] = [canvas.toBuffer('image/png'), canvas.toBuffer('image/jpeg')];
  await expect(parse(png)).rejects.toMatchObject({ code: 'no-text' });
  const scrambled = Buffer.from(png).fill(7, 33, png.length - 12);
  for (const bytes of [
    png.subarray(0, 60),
    jpeg.subarray(0, -8),
    png.subarray(0, 10),
    scrambled,
    Buffer.from('text'),
  ]) {
    await expect(parse(bytes)).rejects.toMatchObject({ code: 'broken-file' });
  }
  const huge = Buffer.from(png);
  huge.writeUInt32BE(3_000_000, 16);
  await expect(parse(huge)).rejects.toMatchObject({ code: 'too-large' });
});
