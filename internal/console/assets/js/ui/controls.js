// Buttons, fields and forms.

import { fill, h } from './dom.js';
import { icon } from './icons.js';
import { problem } from './states.js';
import { toast } from './toast.js';

/** Wraps a handler so that its failure is shown, and a second press is ignored until it is done. */
function guarded(action, report) {
  let busy = false;
  return async (event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      await action();
    } catch (error) {
      report(error);
    } finally {
      busy = false;
    }
  };
}

/** A button. Its kind is "plain", "primary" or "danger". */
export function button(label, action, { icon: name, kind = 'plain' } = {}) {
  const onclick = guarded(action, (error) => toast(error.message, 'error'));
  return h(`button.${kind}`, { type: 'button', onclick }, name && icon(name), label);
}

export function iconButton(label, name, action) {
  const element = button(null, action, { icon: name, kind: 'bare' });
  element.ariaLabel = element.title = label;
  return element;
}

export const submit = (label, kind = 'primary') => h(`button.${kind}`, { type: 'submit' }, label);

export const input = (name, attributes) => h('input', { name, autocomplete: 'off', autocapitalize: 'off', spellcheck: 'false', ...attributes });

/** A menu. Each option is a string, or [value, label]. */
export function select(name, options) {
  return h('select', { name }, options.map((option) => [option].flat()).map(([value, label = value]) => h('option', { value }, label)));
}

export const field = (label, control, hint) => h('label.field', h('span', label), control, hint && h('small', hint));

export const checkbox = (label, attributes) => h('label.check', h('input', { type: 'checkbox', ...attributes }), label);

export function searchBox(label, oninput) {
  return h('label.search', icon('search'), input('filter', { type: 'search', placeholder: label, 'aria-label': label, oninput }));
}

/** A form that gives action its values by name, and shows why that failed, if it does. */
export function form(action, ...children) {
  const failure = h('div.failure');
  const run = () => {
    fill(failure);
    return action(Object.fromEntries(new FormData(element)));
  };
  const element = h('form', { onsubmit: guarded(run, (error) => fill(failure, problem(error))) }, children, failure);
  return element;
}

/** A button that copies an element's text. navigator.clipboard is missing on plain HTTP. */
export function copyButton(source) {
  return button('Copy', async () => {
    getSelection().selectAllChildren(source);
    if (navigator.clipboard) await navigator.clipboard.writeText(source.textContent);
    else if (!document.execCommand('copy')) throw new Error('The browser would not copy. The text is selected for you.');
    toast('Copied');
  }, { icon: 'copy' });
}
