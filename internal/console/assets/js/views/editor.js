// The parts of a form that edits headers. Each part is { element, changes }, where
// changes() returns only the headers that the user has changed, with "" for one to remove.
// What someone else has changed in the meantime is therefore not undone.

import { fromHeader, toHeader } from '../api/bytes.js';
import { titleCase } from '../format.js';
import { button, iconButton, input } from '../ui/controls.js';
import { h } from '../ui/dom.js';

export const changesOf = (parts) => Object.assign({}, ...parts.map((part) => part.changes()));

/** A field with its label, its header's name and its meaning. */
export function explained(label, header, control, ...meaning) {
  return h('label.field', h('span', label, header && h('code', header)), control, h('small', meaning));
}

/** Writes text in which `this` is code. It is for the console's own words, not for users'. */
export const prose = (text) => text.split('`').map((part, i) => (i % 2 ? h('code', part) : part));

/** One header. show turns its value into the field's text, and parse turns that back. */
export function setting(headers, { header, label, meaning, unset = 'Not set', show = String, parse = String, disabled }) {
  const value = headers.has(header) ? show(fromHeader(headers.get(header))) : '';
  const control = input(header, { value, placeholder: unset, disabled });
  function changes() {
    const text = control.value.trim();
    return control.value === value ? {} : { [header]: text && toHeader(String(parse(text))) };
  }
  return { element: explained(label, header, control, prose(meaning)), changes };
}

/** The headers that start with prefix, as rows of names and values, but for those that isElsewhere picks by the rest of their name. */
export function metadataTable(headers, prefix, isElsewhere = () => false) {
  const stored = new Map([...headers].filter(([name]) => name.startsWith(prefix.toLowerCase()))
    .map(([name, value]) => [name.slice(prefix.length), fromHeader(value)]).filter(([name]) => !isElsewhere(name)));
  const rows = h('div.metadata', [...stored].map(([name, value]) => metadataRow(titleCase(name), value)));

  function changes() {
    const wanted = new Map();
    for (const row of rows.children) {
      const [typed, value] = [...row.querySelectorAll('input')].map((each) => each.value.trim());
      if (!typed && !value) continue;
      const name = metadataName(typed, prefix);
      if (wanted.has(name)) throw new Error(`There are two items called “${typed}”. Case does not tell names apart.`);
      if (!value && stored.get(name) !== '') throw new Error(`Give “${typed}” a value, or remove it.`);
      wanted.set(name, value);
    }
    const changed = [...new Set([...stored.keys(), ...wanted.keys()])].filter((name) => stored.get(name)?.trim() !== wanted.get(name));
    return Object.fromEntries(changed.map((name) => [prefix + name, toHeader(wanted.get(name) ?? '')]));
  }

  const add = () => rows.appendChild(metadataRow('', '')).firstChild.focus();
  return { element: [rows, h('div', button('Add an item', add, { icon: 'plus' }))], changes };
}

function metadataRow(name, value) {
  const row = h('div.inline',
    input('meta-name', { value: name, placeholder: 'Name', 'aria-label': 'Name' }),
    input('meta-value', { value, placeholder: 'Value', 'aria-label': 'Value' }),
    iconButton(`Remove ${name || 'this item'}`, 'trash', () => row.remove()));
  return row;
}

/** Reads a name as Swift does, which takes "_" for "-". The prefix may have been pasted with it. */
function metadataName(typed, prefix) {
  const name = typed.toLowerCase().replaceAll('_', '-').replace(new RegExp(`^${prefix}`, 'i'), '');
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw new Error(`“${typed}” cannot be a name here. A browser can send only ASCII letters, digits, dashes and a few signs.`);
  return name;
}
