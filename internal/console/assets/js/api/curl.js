// A request of the journal as a command for a POSIX shell. Whoever sent the request chose
// its text, so none of that may reach the shell unquoted, or choose a file or a server.

import { hex, utf8 } from './bytes.js';
import { isRead, quote } from './http.js';

const redacted = 'REDACTED';

/** These belong to one connection or one body, and curl sets its own. */
const curlsOwn = ['Accept-Encoding', 'Connection', 'Content-Length', 'Expect', 'Host', 'X-Objstore-Omitted'];

const secretNames = { 'X-Auth-Token': 'TOKEN', 'X-Storage-Token': 'TOKEN', 'X-Auth-Key': 'KEY', 'X-Storage-Pass': 'KEY', temp_url_sig: 'SIGNATURE' };

const formFields = ['redirect', 'max_file_size', 'max_file_count', 'expires', 'signature'];

/** Returns { command, variables }. The variables are [name, meaning] pairs, for what the journal does not keep. */
export function curlCommand(request, origin) {
  const variables = new Map();
  const variable = (name, meaning) => {
    variables.set(name, meaning);
    return `"$${name}"`;
  };
  // The sender never names a variable, or the command could give away any in the user's shell.
  const secret = (name) => variable(Object.hasOwn(secretNames, name) ? secretNames[name] : `SECRET_${variables.size + 1}`, `the value of ${name}`);

  const { method, path, request_headers: headers } = request;
  const isForm = method === 'POST' && Boolean(request.account) && /^multipart\/form-data/i.test(headers['Content-Type'] ?? '');
  const lines = [
    ['curl', method === 'HEAD' ? '--head' : '-i', !isRead(method) || request.request_bytes > 0 ? `-X ${word(method)}` : '',
      /[[\]{}]/.test(request.query ?? '') ? '--globoff' : '', /\/\.\.?(\/|$)/.test(path) ? '--path-as-is' : '', url(request, origin, secret)].filter(Boolean).join(' '),
    headers.Host && headers.Host !== new URL(origin).host && `-H ${word(`Host: ${headers.Host}`)}`,
    ...Object.entries(headers)
      .filter(([name]) => !curlsOwn.includes(name) && !name.startsWith('@') && !(isForm && name === 'Content-Type')) // To curl, "@" starts a file's name.
      .map(([name, value]) => `-H ${value === redacted ? word(`${name}: `) + secret(name) : word(value ? `${name}: ${value}` : `${name};`)}`),
    ...(isForm ? form(variable) : body(request, variable)),
  ];
  return { command: lines.filter(Boolean).join(' \\\n  '), variables: [...variables] };
}

/** The journal has the path decoded, and the query as it was sent. */
function url({ path, query }, origin, secret) {
  const parts = [];
  let text = origin + path.replace(/^\/?/, '/').split('/').map(quote).join('/');
  for (const [i, pair] of (query?.split('&') ?? []).entries()) {
    text += (i === 0 ? '?' : '&') + pair.replace(/[^!-~]|#/gu, quote);
    if (!pair.endsWith(`=${redacted}`)) continue;
    parts.push(word(text.slice(0, -redacted.length)), secret(pair.split('=')[0]));
    text = '';
  }
  return parts.join('') + (text && word(text));
}

function body({ request_bytes: size, request_headers: headers }, variable) {
  if (size === 0) return [headers['Content-Length'] === '0' && "-H 'Content-Length: 0'"];
  // Left to itself, curl would add a type.
  return [!('Content-Type' in headers) && "-H 'Content-Type:'", `--data-binary @${variable('FILE', 'a file with the body')}`];
}

function form(variable) {
  return [
    ...formFields.map((name) => `--form-string ${name}=${variable(name.toUpperCase(), `the form’s ${name}`)}`),
    `-F file=@${variable('FILE', 'the file to upload')}`,
  ];
}

/** Quotes text as one word. A terminal would act on a pasted control character, so printf makes those. */
function word(text) {
  if (/^[A-Z]+$/.test(text)) return text;
  const octal = (controls) => hex(utf8(controls)).replace(/../g, (byte) => `\\${parseInt(byte, 16).toString(8).padStart(3, '0')}`);
  return `'${text.replaceAll("'", "'\\''").replace(/(?:(?!\n)[\p{Cc}\p{Bidi_Control}])+/gu, (controls) => `'"$(printf '${octal(controls)}')"'`)}'`;
}
