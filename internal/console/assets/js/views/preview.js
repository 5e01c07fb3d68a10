// An object is shown as an image or as text, and never as a page.

import { size } from '../format.js';
import { h } from '../ui/dom.js';

const maxImage = 8 << 20;
const maxText = 64 << 10;

const note = (text) => h('p.hint', text);

/** Returns the preview of an object that has these headers. */
export async function preview(object, headers, signal) {
  const length = Number(headers.get('Content-Length') ?? Infinity);
  const type = (headers.get('Content-Type') ?? '').toLowerCase();
  const [imageType] = type.match(/^image\/[\w.+-]+/) ?? [];
  if (length === 0) return note('This object is empty.');
  if (imageType && length > maxImage) return note(`Images over ${size(maxImage)} have no preview.`);
  const limit = imageType ? maxImage : maxText;
  const start = await readStart(object, limit, signal);
  if (imageType) return image(start.slice(0, limit, imageType), object.name);

  const text = decode(new Uint8Array(await start.slice(0, limit).arrayBuffer()), type);
  if (text === undefined) return note('This is neither text nor an image, so it has no preview.');
  return [h('pre', { tabindex: 0 }, text), Math.max(length, start.size) > limit && note(`This is the first ${size(limit)}.`)];
}

/** The Range bounds what is sent, and the loop what a Content-Encoding makes of that. */
async function readStart(object, limit, signal) {
  const response = await object.send('GET', { headers: { Range: `bytes=0-${limit - 1}` }, signal });
  const reader = response.body.getReader();
  const chunks = [];
  for (let total = 0; total <= limit;) {
    const { done, value } = await reader.read();
    if (done) break;
    chunks.push(value);
    total += value.length;
  }
  await reader.cancel();
  return new Blob(chunks);
}

/** In an <img>, an SVG runs no script. A data: URL, unlike a blob: one, lacks this page's origin even in a tab of its own. */
async function image(blob, name) {
  const src = await new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onload: () => resolve(reader.result), onerror: () => reject(reader.error) });
    reader.readAsDataURL(blob);
  });
  const img = h('img', { src, alt: `Preview of ${name}`, onerror: () => img.replaceWith(note(`The browser cannot show this as ${blob.type}.`)) });
  return img;
}

/** Returns the text, or undefined for other data. Whatever its type, valid UTF-8 is text. */
function decode(bytes, type) {
  const byMark = { '255,254': 'utf-16le', '254,255': 'utf-16be' }[bytes.subarray(0, 2).join()];
  const charset = byMark ?? type.match(/charset="?([\w-]+)/)?.[1] ?? 'utf-8';
  try {
    // As a stream, because the last character may be cut in two.
    const text = new TextDecoder(charset, { fatal: !type.startsWith('text/') }).decode(bytes, { stream: true });
    return text.includes('\0') ? undefined : text;
  } catch {
    return undefined;
  }
}
