import { time } from '../format.js';
import { button, field, form, input, submit } from '../ui/controls.js';
import { ask } from '../ui/dialog.js';
import { fill, h } from '../ui/dom.js';
import { card, pageHeader } from '../ui/page.js';
import { problem } from '../ui/states.js';
import { poll } from '../ui/timing.js';
import { toast } from '../ui/toast.js';

/** The server's clock, and the way back to a fresh server. */
export function clockPage({ control, signal }) {
  const [failure, reading, drift] = [h('div.failure'), h('p.reading', '…'), h('p.subtitle', '…')];

  const refresh = poll(async (current) => {
    const { now, offset } = await control.clock(current);
    fill(reading, time(now), h('small', ' UTC'));
    fill(drift, describe(offset));
  }, (error) => fill(failure, error && problem(error)), signal);

  const move = (change) => control.moveClock(change).finally(refresh);

  async function restore() {
    const { offset } = await control.clock();
    await move({ advance: offset.startsWith('-') ? offset.slice(1) : `-${offset}` });
  }

  function reset() {
    const action = async () => {
      await control.reset();
      toast('The server was reset');
      refresh();
    };
    ask({ title: 'Reset the server?', verb: 'Reset', action }, h('p', 'Every account’s containers and objects will be deleted. This cannot be undone.'));
  }

  return {
    title: 'Clock and reset',
    element: h('div.page.flowing',
      pageHeader('Clock and reset', 'Tokens, links and objects expire by this clock. An object that has expired stays gone.'),
      failure,
      card('The server’s time',
        h('div', reading, drift),
        h('div.actions',
          [['+1 minute', '1m'], ['+1 hour', '1h'], ['+1 day', '1d']].map(([label, advance]) => button(label, () => move({ advance }))),
          button('Back to real time', restore)),
        h('div.fields',
          form(move, h('div.inline', field('Advance by', input('advance', { required: true, placeholder: '90m, 7d or -2h' })), submit('Advance', 'plain'))),
          form(move, h('div.inline', field('Set to', input('set', { required: true, placeholder: '2030-01-02T15:04:05Z' })), submit('Set', 'plain'))))),
      card('Reset',
        h('p', 'Puts the server back as it started. It deletes all data, faults and the journal, restores the clock, and loads the seed again.'),
        h('div.actions', button('Reset the server', reset, { kind: 'danger' })))),
  };
}

/** Puts an offset such as "-49h30m0.25s" into words. */
function describe(offset) {
  const [hours, minutes, seconds] = [/(\d+)h/, /(\d+)m(?!s)/, /(\d+)(?:\.\d+)?s/].map((unit) => Number(offset.match(unit)?.[1] ?? 0));
  const parts = [[Math.floor(hours / 24), 'd'], [hours % 24, 'h'], [minutes, 'm'], [seconds, 's']].filter(([n]) => n > 0);
  if (parts.length === 0) return 'In step with real time';
  return `${parts.map((part) => part.join('')).join(' ')} ${offset.startsWith('-') ? 'behind' : 'ahead of'} real time`;
}
