import { number, parseBytes, parseWhole } from '../format.js';
import { button, field, form, iconButton, input, select, submit } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { card, pageHeader, row, table } from '../ui/page.js';
import { problem, state } from '../ui/states.js';
import { poll } from '../ui/timing.js';

const status = { label: 'Status', example: '503', parse: parseWhole };
const duration = { label: 'Length of time', example: '2s', parse: (text) => text };
const offset = { label: 'Bytes', example: '1024', parse: parseBytes, parseWhole };

/** By their names in the control API. */
const effects = {
  status: { choice: 'Answer with a status', value: status, describe: (v) => `Answer ${v}` },
  delay: { choice: 'Delay the request', value: duration, describe: (v) => `Delay by ${v}` },
  cut_request_after: { choice: 'Cut the request', value: offset, describe: (v) => `Cut the request after ${number(v)} bytes` },
  cut_response_after: { choice: 'Cut the response', value: offset, describe: (v) => `Cut the response after ${number(v)} bytes` },
  corrupt_request_at: { choice: 'Corrupt the request', value: offset, describe: (v) => `Corrupt byte ${number(v)} of the request` },
  corrupt_response_at: { choice: 'Corrupt the response', value: offset, describe: (v) => `Corrupt byte ${number(v)} of the response` },
  listing_lag: { choice: 'Make listings lag', value: duration, describe: (v) => `Lag listings by ${v}` },
  container_lag: { choice: 'Make containers lag', value: duration, describe: (v) => `Tell the container ${v} late` },
};

/** For the effects whose names do not say it all. */
const meanings = {
  listing_lag: 'A listing leaves out the objects that are younger than this.',
  container_lag: 'A container learns of a PUT or a DELETE this late, so its listing and its counts are stale until then.',
};

const columns = [['Requests'], ['Effect'], ['Hits', 'amount'], [h('span.unseen', 'Actions'), 'tools']];

/** The faults in force, and a form for another. */
export function faultsPage({ session, control, signal }) {
  const [failure, active] = [h('div.failure'), h('div.rows')];
  let shown;

  const refresh = poll(async (current) => {
    const faults = await control.faults(current);
    if (JSON.stringify(faults) === shown) return; // Drawing again would drop the keyboard's focus.
    shown = JSON.stringify(faults);
    fill(active, faults.length > 0
      ? table(columns, h('tbody', faults.map(toRow)))
      : state('fault', 'No faults', 'The server is behaving. Add a fault to see how your code copes when it does not.'));
  }, (error) => fill(failure, error && problem(error)), signal);

  function toRow(fault) {
    return row(columns,
      h('p.mono', h('b', fault.method ?? '*'), ' ', h('span.name', fault.path ?? '*'), fault.query && h('span.query', `?${fault.query}`)),
      [
        Object.entries(effects).filter(([name]) => name in fault).map(([name, { describe }]) => h('p', describe(fault[name]))),
        Object.entries(fault.headers ?? {}).map(([name, value]) => h('p.mono.name.query', `${name}: ${value}`)),
      ],
      number(fault.hits) + (fault.times ? ` of ${number(fault.times)}` : ''),
      iconButton(`Remove fault ${fault.id}`, 'trash', () => control.removeFault(fault.id).finally(refresh)));
  }

  return {
    title: 'Faults',
    element: h('div.page.flowing',
      pageHeader('Faults', 'Make chosen requests go wrong. What you do in the console is hit too.',
        button('Remove all', () => control.clearFaults().finally(refresh), { icon: 'trash' })),
      failure,
      card('Add a fault', faultForm(`${session.site.apiPath}/*`, (fault) => control.addFault(fault).finally(refresh))),
      h('section.card.list', active)),
  };
}

function faultForm(usualPath, add) {
  const choice = select('effect', Object.entries(effects).map(([name, effect]) => [name, effect.choice]));
  const [label, value, meaning] = [h('span'), input('value', { required: true }), h('p.hint')];
  const headers = field('Headers of the answer', h('textarea.mono', { name: 'headers', rows: 2, placeholder: 'Retry-After: 2', spellcheck: 'false' }), 'One on each line');
  choice.onchange = () => {
    fill(label, effects[choice.value].value.label);
    fill(meaning, meanings[choice.value]);
    value.value = effects[choice.value].value.example;
    headers.hidden = choice.value !== 'status';
  };
  choice.onchange();

  const toFault = ({ method, path, query, times, effect, ...texts }) => ({
    method, path, query, times: parseWhole(times.trim() || '0'),
    [effect]: effects[effect].value.parse(texts.value), headers: effect === 'status' ? parseHeaders(texts.headers) : undefined,
  });
  return form((values) => add(toFault(values)),
    h('div.fields',
      field('Method', select('method', [['', 'Any'], 'GET', 'HEAD', 'PUT', 'POST', 'DELETE', 'COPY', 'OPTIONS'])),
      field('Path', input('path', { value: usualPath, class: 'mono' }), '* stands for any text'),
      field('Query', input('query', { placeholder: 'Any', class: 'mono' }), 'Such as *multipart-manifest=put*'),
      field('Times', input('times', { placeholder: 'Every time', inputmode: 'numeric' }))),
    h('div.fields', field('Effect', choice), field(label, value), headers),
    meaning,
    h('div.actions', submit('Add fault')));
}

function parseHeaders(text) {
  return Object.fromEntries(text.split('\n').filter((line) => line.trim()).map((line) => {
    const [, name, value] = line.match(/^([^:]+):(.*)/s) ?? [];
    if (!name) throw new Error(`“${line.trim()}” is not a header such as Retry-After: 2.`);
    return [name.trim(), value.trim()];
  }));
}
