import { curlCommand } from '../api/curl.js';
import { count, number, size, time } from '../format.js';
import { copyButton } from '../ui/controls.js';
import { h } from '../ui/dom.js';
import { pairs, panel, section, signedText } from '../ui/page.js';
import { caution, problem } from '../ui/states.js';

export const hasFailed = ({ status, reason }) => status === 0 || status >= 400 || Boolean(reason);

export function statusBadge(request) {
  const kind = request.warning ? 'warned' : 'good';
  return h(`span.badge.${hasFailed(request) ? 'bad' : kind}`, request.status || 'cut');
}

export const duration = ({ duration_ms: ms }) => (ms < 1000 ? `${ms.toFixed(ms < 10 ? 1 : 0)} ms` : `${number((ms / 1000).toFixed(1))} s`);

/** Returns the reason without the text to sign, which the panel lays out better. */
export const reasonOf = ({ reason }) => reason?.replace(/; the text to sign is ".*/s, '');

const bodySize = (bytes) => count(bytes, 'byte') + (bytes >= 1024 ? ` (${size(bytes)})` : '');

/** The panel with all that the journal has on a request, which is undefined if it has left the journal. */
export function requestPanel(request, close) {
  if (!request) return panel({ label: 'Request', title: 'No such request', close }, h('p', 'Newer requests, a reset or a restart have pushed it out of the journal.'));
  const { method, path, query, cause, warning, signed_text: signed } = request;
  const reason = reasonOf(request);
  const subtitle = [statusBadge(request), ` ${time(request.time)} UTC · took ${duration(request)}`];
  return panel({ label: 'Request', title: h('span.request-line', `${method} ${path}`), subtitle, close },
    reason && problem(new Error(reason)),
    warning && caution(warning),
    signed && section('The text that should have been signed', signedText(signed), h('p.hint', 'Compare it with what your code signs. Each \\n is one newline.')),
    pairs('facts', [
      cause && ['Cause', h('code', cause)],
      query && ['Query', h('code', query)],
      ['User', request.user ?? 'None: the request had no valid token'],
      ['Request body', bodySize(request.request_bytes)],
      ['Response body', bodySize(request.response_bytes)],
    ]),
    asCurl(request),
    section('Request headers', pairs('headers', Object.entries(request.request_headers))),
    section('Response headers', request.status ? pairs('headers', Object.entries(request.response_headers)) : h('p.hint', 'The connection was cut before any were sent.')));
}

function asCurl(request) {
  const { command, variables } = curlCommand(request, location.origin);
  const text = h('pre.curl', { tabindex: 0 }, command);
  return h('section.part', { 'aria-label': 'As a curl command' },
    h('header', h('h3', 'As a curl command'), copyButton(text)), text,
    variables.length > 0 && h('p.hint', 'The journal keeps no secret and no body. First set ',
      variables.map(([name, meaning], i) => [i > 0 && ', ', h('code', name), ` to ${meaning}`]), '.'));
}
