// Temp URLs and upload forms. A signer is { key, digest, expires }, with the key as a byte string.

import { headerBytes, hex, utf8 } from './bytes.js';
import { hmac } from './hmac.js';
import { quote, quotePath } from './http.js';

export function randomKey() {
  return hex(crypto.getRandomValues(new Uint8Array(20)));
}

const sign = ({ key, digest }, text) => hex(hmac(digest, headerBytes(key), utf8(text)));

export function signLink(signer, object, { method, filename }) {
  const text = [method, signer.expires, object.path].join('\n');
  const query = `temp_url_sig=${sign(signer, text)}&temp_url_expires=${signer.expires}${filename ? `&filename=${quote(filename)}` : ''}`;
  return { text, url: `${object.session.publicURL}${quotePath(object.path)}?${query}` };
}

export function signForm(signer, container, { prefix, redirect, maxFileSize, maxFileCount }) {
  if (redirect.endsWith('-') || utf8(redirect).length > 4096) {
    throw new Error('Swift cuts short a redirect that is over 4,096 bytes, or ends in “-”. Write that as %2D.');
  }
  const path = `${container.path}/${prefix}`;
  const signedPath = container.session.site.radosgw ? quotePath(path) : path; // radosgw signs a form's path as it is sent.
  const text = [signedPath, redirect, maxFileSize, maxFileCount, signer.expires].join('\n');
  const fields = Object.entries({
    redirect, max_file_size: maxFileSize, max_file_count: maxFileCount, expires: signer.expires, signature: sign(signer, text),
  });
  return { text, path, fields, html: formHTML(container.session.publicURL + quotePath(path), fields, maxFileCount > 1) };
}

/** The file input comes last, because Swift ignores the fields after a file. */
function formHTML(action, fields, multiple) {
  const escape = (value) => String(value).replace(/[&<>"']|[^ -~]/gu, (c) => `&#${c.codePointAt(0)};`);
  return [
    `<form action="${escape(action)}" method="POST" enctype="multipart/form-data" accept-charset="UTF-8">`,
    ...fields.map(([name, value]) => `  <input type="hidden" name="${name}" value="${escape(value)}">`),
    `  <input type="file" name="file"${multiple ? ' multiple' : ''}>`,
    '  <input type="submit" value="Upload">',
    '</form>',
  ].join('\n');
}
