// Requests to the server that the page came from, whatever its --public-url says.

import { fromHeader } from './bytes.js';

const root = new URL('..', location.href).href.slice(0, -1);

/**
 * These end the transaction id of each of the console's requests, so that the server and the
 * journal can tell them apart: those that the user asked for, and the reads that keep a page up to date.
 */
const [mark, backgroundMark] = ['console', 'console-refresh'];

export const isConsoles = (transactionID) => [mark, backgroundMark].some((ending) => transactionID.endsWith(`-${ending}`));

export const isRead = (method) => method === 'GET' || method === 'HEAD';

/** A refusal by the server or, with status 0, a failure to reach it. */
export class RequestError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** Escapes all but letters, digits and "-._~", so that a URL survives shells and chat programs. */
export function quote(text) {
  return encodeURIComponent(text).replace(/[!'()*]/g, (c) => `%${c.charCodeAt(0).toString(16).toUpperCase()}`);
}

/**
 * Escapes a path. Browsers resolve the segments "." and "..", even as %2E, and would
 * reach another object. Escaping the slash before one makes it no segment to them,
 * while the server decodes the same name.
 */
export function quotePath(path) {
  return path.split('/').map(quote).join('/').replace(/\/(?=\.\.?(\/|$))/g, '%2F');
}

/**
 * Sends a request to a path that is not yet escaped. It returns the Response, unless
 * that has an error status. With onProgress, it reports the bytes of the body sent.
 */
export async function send(method, path, { query, headers, body, signal, onProgress, inBackground } = {}) {
  const url = root + quotePath(path) + (query ? `?${new URLSearchParams(query)}` : '');
  const request = { method, headers: { ...headers, 'X-Trans-Id-Extra': inBackground && isRead(method) ? backgroundMark : mark }, body, signal };
  // Uploaded pages share this origin's cache, so neither a login nor an object may enter it. A write never does,
  // and with "no-store" the browser would add a Cache-Control header, which Swift stores with the object.
  const cache = isRead(method) ? 'no-store' : 'default';
  let response;
  try {
    response = await (onProgress ? upload(url, request, onProgress) : fetch(url, { ...request, cache, redirect: 'manual' }));
  } catch {
    signal?.throwIfAborted();
    throw new RequestError(0, 'The server did not answer. It may have stopped, or a fault may have cut the connection.');
  }
  if (response.status >= 400) throw new RequestError(response.status, await explain(response));
  return response;
}

/** Does as fetch, which cannot report an upload's progress. */
function upload(url, { method, headers, body, signal }, onProgress) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const xhr = new XMLHttpRequest();
    xhr.open(method, url);
    for (const [name, value] of Object.entries(headers)) xhr.setRequestHeader(name, value);
    xhr.upload.onprogress = (event) => onProgress(event.loaded);
    xhr.onerror = xhr.onabort = reject;
    xhr.onload = () => resolve(new Response(xhr.responseText || null, {
      status: xhr.status,
      statusText: xhr.statusText,
      headers: xhr.getAllResponseHeaders().trim().split('\r\n').map((line) => line.split(/: (.*)/s, 2)),
    }));
    signal.addEventListener('abort', () => xhr.abort());
    xhr.send(body);
  });
}

/** Returns the best account of a failure: the control API's, the server's reason, or the text of Keystone's or Swift's page. */
async function explain(response) {
  const body = await response.text().catch(() => '');
  const { error } = body.startsWith('{') && response.headers.get('Content-Type') === 'application/json' ? JSON.parse(body) : {};
  if (typeof error === 'string') return error;
  const page = error?.message ?? body.match(/<p>(.*)<\/p>/s)?.[1] ?? body.trim().slice(0, 300);
  const reason = fromHeader(response.headers.get('X-Objstore-Reason') ?? '') || page;
  return `${response.status} ${response.statusText}`.trim() + (reason ? `: ${reason}` : '');
}

/** Returns the Unix time at which the server answered, by the clock that links expire by. Date ignores that clock. */
export function serverTime(response) {
  return parseInt(response.headers.get('X-Trans-Id')?.split('-')[1], 16);
}
